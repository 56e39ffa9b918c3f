package fielddata

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"
)

// The range of RSRP in dBm: that of TS 36.133, table 9.1.4-1, and the stronger
// levels that scanners log.
const weakest, strongest = -156, -20

// Cell is one of the lab's, which a trace may name.
type Cell struct {
	// Name is as in assertions, such as "north.a".
	Name        string
	PCI, EARFCN int
	// Node is its eNB, and Index its place among the cells of that.
	Node  string
	Index int
	// ReferenceDBm is the power of one of its reference signals.
	ReferenceDBm float64
}

type sample struct {
	at  time.Duration
	dbm float64
	row int
}

// The results of looking for a cell or a column, besides an index.
const (
	none    = -1
	ignored = -2
)

// source is a column of RSRP. Its heading names the cell, or else other columns do.
type source struct {
	rsrp int
	cell int
	// name, pci and earfcn are columns, or none.
	name, pci, earfcn int
}

func (t *table) levelColumns(ignore []string) (all []int) {
	for i, key := range t.keys {
		if strings.Contains(key, "rsrp") && !slices.ContainsFunc(ignore, func(s string) bool { return fold(s) == key }) {
			all = append(all, i)
		}
	}
	return all
}

func (tr *Trace) sourceOf(t *table, rsrp int, ignore []string) (source, error) {
	key := strings.Replace(t.keys[rsrp], "dbm", "", 1)
	sibling := func(word string) int { return slices.Index(t.keys, strings.Replace(key, "rsrp", word, 1)) }
	s := source{rsrp, none, sibling("cell"), sibling("pci"), sibling("earfcn")}
	if s.name != none || s.pci != none {
		return s, nil
	}
	var err error
	rest := strings.Replace(key, "rsrp", "", 1)
	if pci, bad := strconv.Atoi(strings.TrimPrefix(rest, "pci")); bad == nil && strings.HasPrefix(rest, "pci") {
		s.cell, err = tr.byPCI(pci, none, ignore)
	} else {
		s.cell, err = tr.byName(rest, ignore)
	}
	if err != nil {
		return s, t.header.errorf(`%s %v; head it as "rsrp CELL" or "rsrp pci N", put a column of PCIs beside it, or add its heading to ignore`, t.heading(rsrp), err)
	}
	return s, nil
}

// pick returns the index of the one cell that fits.
func (tr *Trace) pick(fits func(Cell) bool) (int, error) {
	i := slices.IndexFunc(tr.cells, fits)
	if i < 0 {
		var known []string
		for _, c := range tr.cells[:min(len(tr.cells), 6)] {
			known = append(known, fmt.Sprintf("%s with PCI %d on EARFCN %d", c.Name, c.PCI, c.EARFCN))
		}
		return none, fmt.Errorf("names none of the lab's %d cells (%s)", len(tr.cells), strings.Join(known, ", "))
	}
	if j := slices.IndexFunc(tr.cells[i+1:], fits); j >= 0 {
		return none, fmt.Errorf("could be %s or %s", tr.cells[i].Name, tr.cells[i+1+j].Name)
	}
	return i, nil
}

// byName also takes the name of an eNB that has one cell.
func (tr *Trace) byName(name string, ignore []string) (int, error) {
	key := fold(name)
	if slices.ContainsFunc(ignore, func(s string) bool { return fold(s) == key }) {
		return ignored, nil
	}
	return tr.pick(func(c Cell) bool {
		return slices.Contains([]string{fold(c.Name), "enb" + fold(c.Name), fold(c.Node), fold(strings.TrimPrefix(c.Node, "enb."))}, key)
	})
}

func (tr *Trace) byPCI(pci, earfcn int, ignore []string) (int, error) {
	if slices.Contains(ignore, strconv.Itoa(pci)) {
		return ignored, nil
	}
	return tr.pick(func(c Cell) bool { return c.PCI == pci && (earfcn == none || c.EARFCN == earfcn) })
}

// cellIn returns the cell that a source has in a row.
func (tr *Trace) cellIn(t *table, r row, s source, ignore []string) (cell int, err error) {
	whole := func(column int) (int, error) {
		if column == none {
			return none, nil
		}
		n, err := strconv.ParseUint(strings.TrimSuffix(narrow(r.cells[column]), ".0"), 10, 31)
		if err != nil {
			return none, t.complain(r, column, errors.New("is not a whole number"))
		}
		return int(n), nil
	}
	column := s.pci
	if s.pci == none {
		column = s.name
		cell, err = tr.byName(r.cells[s.name], ignore)
	} else {
		pci, bad := whole(s.pci)
		earfcn, worse := whole(s.earfcn)
		if bad != nil || worse != nil {
			return none, errors.Join(bad, worse)
		}
		cell, err = tr.byPCI(pci, earfcn, ignore)
	}
	if err != nil {
		return none, t.complain(r, column, fmt.Errorf("%w; match the cells to the log, or add it to ignore", err))
	}
	return cell, nil
}

func (tr *Trace) readLevels(t *table, times []time.Duration, ignore []string) error {
	columns := t.levelColumns(ignore)
	n := t.numbers(append(t.positionColumns(), columns...)...)
	sources := make([]source, len(columns))
	for i, column := range columns {
		var err error
		if sources[i], err = tr.sourceOf(t, column, ignore); err != nil {
			return err
		}
	}
	// Finding a cell folds every name, so it is done once for each way of writing one.
	found := map[[3]string]int{}
	for i, r := range t.rows {
		for _, s := range sources {
			if absent(r.cells[s.rsrp]) {
				continue
			}
			cell, known := s.cell, s.cell != none
			var err error
			if !known {
				key := s.keyIn(r)
				if cell, known = found[key]; !known {
					if cell, err = tr.cellIn(t, r, s, ignore); err != nil {
						return err
					}
					found[key] = cell
				}
			}
			if len(tr.measured) == 0 || tr.measured[len(tr.measured)-1] != times[i] {
				tr.measured = append(tr.measured, times[i])
			}
			if cell == ignored {
				continue
			}
			dbm, err := n.parse(r.cells[s.rsrp], "dBm")
			if err == nil {
				err = tr.addSample(cell, sample{times[i], dbm, r.number})
			}
			if err != nil {
				return t.complain(r, s.rsrp, err)
			}
		}
	}
	if len(columns) > 0 && len(tr.measured) == 0 {
		return t.header.errorf("%s has no values; export them, or add its heading to ignore", t.heading(columns[0]))
	}
	return nil
}

func (s source) keyIn(r row) (key [3]string) {
	for i, column := range [3]int{s.name, s.pci, s.earfcn} {
		if column != none {
			key[i] = "=" + r.cells[column]
		}
	}
	return key
}

func (tr *Trace) addSample(cell int, s sample) error {
	c, earlier := tr.cells[cell], tr.series[cell]
	switch n := len(earlier); {
	case s.dbm < weakest || s.dbm > strongest:
		return fmt.Errorf("is not an RSRP from %d to %d dBm; leave it empty if the cell was not heard", weakest, strongest)
	case s.dbm > c.ReferenceDBm:
		return fmt.Errorf("is more than the %v dBm at which %s sends its reference signals; raise its power_dbm", c.ReferenceDBm, c.Name)
	case n > 0 && earlier[n-1].at == s.at && earlier[n-1].dbm != s.dbm:
		return fmt.Errorf("differs from the level of %s at the same time in row %d; remove one", c.Name, earlier[n-1].row)
	case n == 0 || earlier[n-1].at != s.at:
		tr.series[cell] = append(earlier, s)
	}
	return nil
}
