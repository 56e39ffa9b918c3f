-- Blocks of the emergency mesh (YJ/T 42.3, 9.3), behind the capture writer's header.

local son = new_protocol("son", "Mesh")
local block_header = {
  {"frequency", 16}, {"pci", 16}, {"rnti", 16}, {"from", 8},
  {"first_block", 8}, {"blocks", 8}, {"mcs", 8}, {"harq_process", 8}, {"harq_attempt", 8},
}
local response = {{"extension", 1}, {"type", 1}, {"rapid", 6}, {"reserved", 5}, {"timing_advance", 11}, {"send_power", 8}, {"temporary_c_rnti", 16}}
for _, layout in ipairs({block_header, response, {{"to"}, {"lcid"}, {"length"}}}) do
  for _, field in ipairs(layout) do declare(son, field[1], "number") end
end
for _, name in ipairs({"channel", "element", "control"}) do declare(son, name, "text") end
publish(son)

local son_lcids = {}
for lcid = 1, 10 do son_lcids[lcid] = {name = (lcid <= 2 and "SRB" or "DRB") .. lcid} end

local function read_layout(r, root, layout)
  local nodes = {}
  for _, field in ipairs(layout) do nodes[field[1]] = read_number(r, root, field[1], field[2]) end
  return nodes
end

local function read_response(r, root)
  local f = read_layout(r, root, response)
  if f.send_power.value >= 128 then f.send_power.value = f.send_power.value - 256 end
  f.send_power.note, f.rapid.note = "dBm", "preamble " .. f.rapid.value + 1
  f.temporary_c_rnti.note = "frame " .. math.floor(f.temporary_c_rnti.value / 128) % 32
  root.summary = "Random-access response"
end

-- read_traffic names the control PDUs of the acknowledged bearers (8.3).
local function read_traffic(r, root)
  read_elements(r, root, son_lcids, function(node, h, body)
    if (h.lcid == 1 or h.lcid == 4) and body.limit > body.at then
      local control = ({[0] = "STATUS", "RESET"})[get(body, 4)]
      if control then add(node, "control", "text", control, body.base, body.base + 4).summary = control end
    end
  end)
end

-- decode_mesh_block also sets the columns that name its sender and receiver.
local function decode_mesh_block(r, pinfo)
  return decode(son, r, function(_, root)
    if get(r, 8) ~= 1 then fail("the header is of a later version: run trunklab wireshark again") end
    local is_mib, f = get(r, 8) == 1, read_layout(r, root, block_header)
    local rnti = f.rnti.value
    f.frequency.note, f.rnti.note = f.frequency.value / 10 .. " MHz", string.format("0x%04x", rnti)
    pinfo.cols.src, pinfo.cols.dst = "node " .. f.from.value, "all"
    local channel = is_mib and "BCH" or rnti == 0xffff and "BCCH" or rnti < 0xf000 and "RACH" or "TCH"
    add(root, "channel", "text", channel, 8, 16)
    if channel == "RACH" then
      read_response(r, root)
    elseif channel ~= "TCH" then
      root[#root + 1] = decode_asn1(part(r, r.limit - r.at), messages[is_mib and "son.bch" or "son.tch"])
    else
      if rnti ~= 0xfffd then
        pinfo.cols.dst = "node " .. add(root, "to", "number", math.floor(rnti / 128) % 32, f.rnti.first, f.rnti.last).value
      end
      root.summary = f.harq_attempt.value > 0 and "Retransmission" or nil
      read_traffic(r, root)
    end
  end)
end
