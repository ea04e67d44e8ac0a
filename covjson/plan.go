package covjson

import (
	"cmp"
	"slices"

	"github.com/obsjson/obsjson/internal/keyset"
)

// This file sorts rows into coverages, and picks the domain that fits each.

// The common domain types that are written. One of time alone, or of nothing, has none.
const (
	domainGrid       = "Grid"
	domainProfile    = "VerticalProfile"
	domainTrajectory = "Trajectory"
	domainPoint      = "Point"
	domainPolygon    = "Polygon"
	prefixMulti      = "Multi"
	suffixSeries     = "Series"
)

// coverage is rows that share a domain. Its times, sites and properties are positions among the encoder's.
type coverage struct {
	rows                     []int
	times, sites, properties []int
	domainType               string
	lattice                  [3][]float64 // of a grid: x, y and z
}

// mostFill is how many values a coverage may have for each row, counting the nulls that fill its gaps.
const mostFill = 2

// groups returns the rows that can share a coverage: those that agree in their variable features, and in the kinds of
// their time, site and result. Rows that would take the same cell go to different groups.
func (e *encoder) groups() [][]int {
	cells := keyset.Cells{OfRow: make([]uint32, len(e.results)), Count: 1}
	keys := make([]uint32, len(e.results))
	split := func(cells *keyset.Cells, key func(row int) int) {
		most := 0
		for row := range keys {
			keys[row] = uint32(key(row))
			most = max(most, int(keys[row]))
		}
		cells.Split(keys, most+1)
	}
	for _, c := range e.features {
		split(&cells, func(row int) int { return c.Keys[row] })
	}
	split(&cells, func(row int) int { return e.times[e.timeOf[row]].class })
	split(&cells, func(row int) int { return int(e.sites[e.siteOf[row]].class) })
	split(&cells, e.resultClass)
	own := keyset.Cells{OfRow: slices.Clone(cells.OfRow), Count: cells.Count}
	for _, keys := range [...][]int{e.timeOf, e.siteOf, e.propertyOf} {
		split(&own, func(row int) int { return keys[row] })
	}
	seen := make([]int, own.Count)
	split(&cells, func(row int) int {
		seen[own.OfRow[row]]++
		return seen[own.OfRow[row]] - 1
	})
	all := make([]int, len(e.results))
	for row := range all {
		all[row] = row
	}
	return splitBy(all, func(row int) int { return int(cells.OfRow[row]) })
}

// splitBy returns the rows of each key, in the order in which the keys come.
func splitBy(rows []int, key func(row int) int) (parts [][]int) {
	positions := map[int]int{}
	for _, row := range rows {
		at, isKnown := positions[key(row)]
		if !isKnown {
			at, parts = len(parts), append(parts, nil)
			positions[key(row)] = at
		}
		parts[at] = append(parts[at], row)
	}
	return parts
}

// distinct returns the keys that some rows have, in the order in which they come.
func distinct(rows, keys []int) (found []int) {
	seen := map[int]bool{}
	for _, row := range rows {
		if !seen[keys[row]] {
			seen[keys[row]], found = true, append(found, keys[row])
		}
	}
	return found
}

// plan adds one coverage for the rows of a group, or several where one would be mostly gaps.
func (e *encoder) plan(rows []int) {
	c := coverage{rows: rows, times: distinct(rows, e.timeOf), sites: distinct(rows, e.siteOf),
		properties: distinct(rows, e.propertyOf)}
	slices.SortFunc(c.times, func(a, b int) int { return e.times[a].at.Compare(e.times[b].at) })
	visits := map[[2]int]bool{}
	for _, row := range rows {
		visits[[2]int{e.timeOf[row], e.siteOf[row]}] = true
	}
	cells := int64(len(c.times)) * int64(len(c.sites))
	if e.isTrack(&c, len(visits)) {
		c.domainType, cells = domainTrajectory, int64(len(c.times))
	}
	var parts [][]int
	switch {
	case c.domainType == "" && len(c.sites) > 1 && (cells > mostFill*int64(len(visits)) || !e.canShare(c.sites)):
		parts = splitBy(rows, func(row int) int { return e.siteOf[row] })
	case cells*int64(len(c.properties)) > mostFill*int64(len(rows)):
		parts = splitBy(rows, func(row int) int { return e.propertyOf[row] })
	}
	for _, part := range parts {
		e.plan(part)
	}
	if parts != nil {
		return
	}
	if c.domainType == domainTrajectory {
		siteAt := map[int]int{}
		for visit := range visits {
			siteAt[visit[0]] = visit[1]
		}
		c.sites = make([]int, len(c.times))
		for i, time := range c.times {
			c.sites[i] = siteAt[time]
		}
	} else {
		c.domainType = e.standingDomain(&c)
	}
	e.cells += cells * int64(len(c.properties))
	e.coverages = append(e.coverages, c)
}

// isTrack reports whether rows are of one thing that moves: it is at one point at each instant, and seldom at the same.
// Stations that report in turn come back to the same few, or have names.
func (e *encoder) isTrack(c *coverage, visits int) bool {
	const mostVisits = 4
	first := &e.sites[c.sites[0]]
	hasOtherName := func(site int) bool { return e.sites[site].name != first.name }
	return len(c.sites) > 1 && visits == len(c.times) && len(c.sites)*mostVisits > len(c.times) &&
		first.class.isPoint() && e.times[c.times[0]].isInstant() &&
		(len(c.sites) == len(c.times) || !slices.ContainsFunc(c.sites, hasOtherName))
}

// canShare reports whether sites can stand on one axis, whose values must all differ.
func (e *encoder) canShare(sites []int) bool {
	seen := map[site]bool{}
	for _, at := range sites {
		unnamed := e.sites[at]
		if unnamed.name = ""; seen[unnamed] {
			return false
		}
		seen[unnamed] = true
	}
	return true
}

// standingDomain returns the type of a domain whose sites are the same at every time.
func (e *encoder) standingDomain(c *coverage) string {
	class, isTimed := e.sites[c.sites[0]].class, e.times[c.times[0]].text != ""
	domainType := domainPoint
	switch {
	case class == nowhere:
		return ""
	case class == polygonSite:
		domainType = domainPolygon
	case len(c.sites) > 1 && e.makeLattice(c):
		if len(c.lattice[0])*len(c.lattice[1]) == 1 && len(c.times) == 1 {
			return domainProfile
		}
		return domainGrid
	}
	if len(c.sites) > 1 {
		domainType = prefixMulti + domainType
	}
	if isTimed {
		domainType += suffixSeries
	}
	return domainType
}

// makeLattice reports whether points are every combination of some x, y and z, and then puts them in that order.
// Stations with names are no grid, even in a row.
func (e *encoder) makeLattice(c *coverage) bool {
	var lattice [3][]float64
	for _, at := range c.sites {
		for i, coordinate := range e.sites[at].point {
			lattice[i] = append(lattice[i], coordinate)
		}
	}
	for i := range lattice {
		slices.Sort(lattice[i])
		lattice[i] = slices.Compact(lattice[i])
	}
	isRow := min(len(lattice[0]), len(lattice[1])) == 1 && max(len(lattice[0]), len(lattice[1])) > 1
	if int64(len(lattice[0]))*int64(len(lattice[1])) > int64(len(c.sites)) ||
		int64(len(lattice[0])*len(lattice[1]))*int64(len(lattice[2])) != int64(len(c.sites)) ||
		isRow && (len(c.sites) == 2 || e.sites[c.sites[0]].name != "") {
		return false
	}
	// An axis may descend, as latitudes often do, and so keeps the way in which the rows run.
	first, directions := e.sites[c.sites[0]].point, [3]int{1, 1, 1}
	for i, values := range lattice {
		if len(values) > 1 && first[i] == values[len(values)-1] {
			slices.Reverse(values)
			directions[i] = -1
		}
	}
	slices.SortFunc(c.sites, func(a, b int) (order int) {
		for i := len(lattice) - 1; i >= 0 && order == 0; i-- {
			order = directions[i] * cmp.Compare(e.sites[a].point[i], e.sites[b].point[i])
		}
		return order
	})
	c.lattice = lattice
	return true
}
