package fielddata

import (
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"strings"
)

type gpxPoint struct {
	Latitude  string `xml:"lat,attr"`
	Longitude string `xml:"lon,attr"`
	Time      string `xml:"time"`
}

// readGPX reads the track points of GPX 1.0 or 1.1, as one track.
func readGPX(text string, origin *Origin) (*Trace, error) {
	d := xml.NewDecoder(strings.NewReader(text))
	// The text is UTF-8 by now, whatever its declaration says.
	d.CharsetReader = func(_ string, r io.Reader) (io.Reader, error) { return r, nil }
	var points []point
	var stamps []stamp
	for {
		token, err := d.Token()
		if errors.Is(err, io.EOF) {
			break
		}
		line, _ := d.InputPos()
		var raw gpxPoint
		start, _ := token.(xml.StartElement)
		if err == nil && start.Name.Local != "trkpt" {
			continue
		} else if err == nil {
			err = d.DecodeElement(&raw, &start)
		}
		if bad, ok := errors.AsType[*xml.SyntaxError](err); ok {
			line, err = bad.Line, errors.New(bad.Msg)
		}
		if err != nil {
			return nil, row{number: line}.errorf("the XML is damaged (%v); export the track again", err)
		}
		p := point{row: row{number: line}}
		var s stamp
		if p.position, s, err = raw.parse(origin); err != nil {
			return nil, p.errorf("%v", err)
		}
		points, stamps = append(points, p), append(stamps, s)
	}
	if len(points) == 0 {
		return nil, errors.New("it has no trkpt; export a recorded track as GPX, since routes and waypoints do not say when")
	}
	times, bad, err := sinceFirst(stamps)
	if err != nil {
		return nil, points[bad].errorf("the time %v", err)
	}
	trace := &Trace{}
	for i, p := range points {
		p.at = times[i]
		if err := trace.addPoint(p); err != nil {
			return nil, err
		}
	}
	return trace, nil
}

func (p gpxPoint) parse(origin *Origin) (at [2]float64, s stamp, err error) {
	if s, err = parseStamp(strings.TrimSpace(p.Time)); err != nil || !s.form.dated {
		return at, s, fmt.Errorf("a trkpt needs a time such as 2025-03-01T14:30:05Z, but has %.60q", p.Time)
	}
	latitude, err := parseDegrees(strings.TrimSpace(p.Latitude), "NS")
	longitude, otherErr := parseDegrees(strings.TrimSpace(p.Longitude), "EW")
	if err != nil || otherErr != nil {
		return at, s, fmt.Errorf("a trkpt needs lat and lon in degrees, but has %.60q and %.60q", p.Latitude, p.Longitude)
	}
	at, err = origin.project(latitude, longitude)
	return at, s, err
}
