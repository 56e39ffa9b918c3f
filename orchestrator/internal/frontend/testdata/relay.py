"""Passes samples from one address to another through libzmq, in pieces of uneven sizes.

It asks with one byte, as srsRAN does, and every other time with a count, as GNU Radio does.
"""
import itertools
import struct
import sys

import zmq

context = zmq.Context()
source, sink = context.socket(zmq.REQ), context.socket(zmq.REP)
source.connect(sys.argv[1])
sink.bind(sys.argv[2])
for room in itertools.cycle([None, 1, None, 777]):
    source.send(b"\xff" if room is None else struct.pack("<I", room))
    samples = source.recv()
    assert samples and len(samples) % 8 == 0 and (room is None or len(samples) <= 8 * room), len(samples)
    request = sink.recv()
    assert len(request) == 1, request
    sink.send(samples)
