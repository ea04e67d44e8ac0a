package packed

import (
	"cmp"
	"slices"
)

// This file reads and writes an explicit index. Some features are stored together, as the gaps between the numbers of
// the rows' cells. Each of the others has a stream of its own, or follows another feature.

// Keys is which of its values a feature has in each row.
type Keys struct {
	Values int // how many it has
	// OfRow is nil in a grid, where the key moves on every Stride rows, and for a feature with a single value.
	OfRow  []uint32
	Stride int
	Role   Role
}

func (k *Keys) key(row int) uint32 {
	if k.OfRow != nil {
		return k.OfRow[row]
	}
	return uint32(row) / uint32(k.Stride) % uint32(k.Values)
}

// mostPeriod bounds the number of streams among which the gaps are dealt out.
const mostPeriod = 1024

// indexSample is on how many rows the ways to store an index are tried.
const indexSample = 1 << 13

// cellPlan is the features that make a cell, the slowest first, and the period of its gaps.
type cellPlan struct {
	features []int
	period   int
}

// follower is a feature whose key is given by that of another.
type follower struct {
	position, leader int
	keys             []int64 // by the leader's
}

// Index returns the keys of so many rows, packed.
func (p *Packer) Index(features []Keys, rows int) []byte {
	p.lags = nil
	free, followers := findFollowers(features, rows)
	sample := slices.Clone(features)
	for _, i := range free {
		start := max(rows-indexSample, 0) / 2
		sample[i].OfRow = sample[i].OfRow[start:min(start+indexSample, rows)]
	}
	plans := cellPlans(sample, free, min(rows, indexSample))
	trials := make([]func(), len(plans))
	for i, plan := range plans {
		trials[i] = func() { p.freeKeys(sample, free, plan) }
	}
	if best := p.shortest(trials...); rows > indexSample {
		p.out = p.out[:0]
		p.freeKeys(features, free, plans[best])
	}
	for _, f := range followers {
		p.count(f.position)
		p.count(1 + f.leader)
		p.integers(f.keys)
	}
	return p.take()
}

// findFollowers sorts the features with several values into those that follow another and those that do not.
func findFollowers(features []Keys, rows int) (free []int, followers []follower) {
	const mostLeaders = 8 // which keeps the search linear in the features
	varying := varyingFeatures(features)
	// A leader has at least as many values in use as its followers.
	slices.SortStableFunc(varying, func(a, b int) int { return cmp.Compare(features[b].Values, features[a].Values) })
	var leaders []int
	for _, i := range varying {
		f := follower{position: i}
		for k := len(leaders) - 1; k >= max(len(leaders)-mostLeaders, 0) && f.keys == nil; k-- {
			f.leader, f.keys = leaders[k], keysBy(features[i], features[leaders[k]])
		}
		if f.keys != nil {
			followers = append(followers, f)
		} else {
			free = append(free, i)
		}
		if features[i].Values <= rows/2 {
			leaders = append(leaders, i)
		}
	}
	slices.Sort(free)
	return free, followers
}

// keysBy returns a feature's key for each of a leader's, or nil if the rows disagree.
func keysBy(f, leader Keys) []int64 {
	keys := slices.Repeat([]int64{-1}, leader.Values)
	for row, key := range leader.OfRow {
		if known := keys[key]; known >= 0 && known != int64(f.OfRow[row]) {
			return nil
		}
		keys[key] = int64(f.OfRow[row])
	}
	var last int64
	for i, key := range keys {
		if key >= 0 {
			last = key
		}
		keys[i] = last
	}
	return keys
}

// cellPlans returns those worth a try: no cells, and cells of the first features or of all.
func cellPlans(features []Keys, free []int, rows int) []cellPlan {
	changes := make([]int, len(features))
	for _, i := range free {
		for row := 1; row < rows; row++ {
			if features[i].OfRow[row] != features[i].OfRow[row-1] {
				changes[i]++
			}
		}
	}
	plans := []cellPlan{{}}
	for count := 2; count <= len(free); count++ {
		if _, fits := cellCount(features, free[:count]); !fits || count > 4 && count < len(free) {
			continue
		}
		order := slices.Clone(free[:count])
		slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(changes[a], changes[b]) })
		for i, period := count, int64(1); i > 0 && period <= int64(min(mostPeriod, rows/32+1)); i-- {
			plans = append(plans, cellPlan{order, int(period)})
			period *= int64(features[order[i-1]].Values)
		}
	}
	return plans
}

// cellCount returns the product of some features' lengths, if it is below 2⁶².
func cellCount(features []Keys, positions []int) (count int64, fits bool) {
	count = 1
	for _, i := range positions {
		if count > (1<<62-1)/int64(features[i].Values) {
			return 0, false
		}
		count *= int64(features[i].Values)
	}
	return count, true
}

func (p *Packer) freeKeys(features []Keys, free []int, plan cellPlan) {
	p.count(len(plan.features))
	for _, i := range plan.features {
		p.count(i)
	}
	if plan.features != nil {
		p.gaps(features, plan)
	}
	for _, i := range free {
		if keys := features[i].OfRow; !slices.Contains(plan.features, i) {
			p.count(i)
			p.count(0)
			p.integersOf(len(keys), func(row int) int64 { return int64(keys[row]) })
		}
	}
}

// gaps numbers the rows' cells, and takes the gap from each number to the next. It deals the gaps out to several
// streams, by the number that a gap starts from, modulo the period. With 3 properties and a period of 3, all the gaps
// that follow the first property are in one stream, so a sensor that is often absent costs little.
func (p *Packer) gaps(features []Keys, plan cellPlan) {
	cells := p.ints.push(len(features[plan.features[0]].OfRow))
	clear(cells)
	for _, i := range plan.features {
		for row, key := range features[i].OfRow {
			cells[row] = cells[row]*int64(features[i].Values) + int64(key)
		}
	}
	streams := make([][]int64, plan.period)
	var last, residue int64
	for _, cell := range cells {
		streams[residue] = append(streams[residue], cell-last)
		residue, _ = carry(residue+cell-last, int64(plan.period))
		last = cell
	}
	p.ints.pop()
	p.count(plan.period)
	p.integersOf(plan.period, func(i int) int64 { return int64(len(streams[i])) })
	for _, gaps := range streams {
		p.integers(gaps)
	}
}

// Index fills in the keys of so many rows, for the features that have several values.
func (u *Unpacker) Index(data []byte, features []Keys, rows int) error {
	return u.run(data, func() {
		left := len(varyingFeatures(features))
		u.spend(rows, 4*int64(left))
		next := func() int {
			i := u.count("the position of a feature", 0, len(features)-1)
			if features[i].Values < 2 || features[i].OfRow != nil {
				failf("found keys for the feature at position %d, which needs none or has them already", i)
			}
			features[i].OfRow, left = make([]uint32, rows), left-1
			return i
		}
		var inCells []int
		for range u.count("the number of features in a cell", 0, left) {
			inCells = append(inCells, next())
		}
		if inCells != nil {
			u.gaps(features, inCells, rows)
		}
		for left > 0 {
			u.keys(features, next())
		}
	})
}

func (u *Unpacker) keys(features []Keys, position int) {
	f := features[position]
	if source := u.count("the leader of a feature", 0, len(features)); source == 0 {
		for row, key := range u.borrowIntegers(len(f.OfRow)) {
			f.OfRow[row] = uint32(within("a key", key, 0, f.Values-1))
		}
	} else {
		leader := features[source-1]
		if leader.OfRow == nil || source-1 == position || leader.Values > len(f.OfRow) {
			failf("found the leader %d, which has no keys yet, or more values than there are rows", source-1)
		}
		keys := u.borrowIntegers(leader.Values)
		for _, key := range keys {
			within("a key", key, 0, f.Values-1)
		}
		for row, key := range leader.OfRow {
			f.OfRow[row] = uint32(keys[key])
		}
	}
	u.ints.pop()
}

func (u *Unpacker) gaps(features []Keys, inCells []int, rows int) {
	cells, fits := cellCount(features, inCells)
	if !fits {
		failf("found features that make 2⁶² cells or more")
	}
	lengths := u.borrowIntegers(u.count("the period of the gaps", 1, mostPeriod))
	checkSum(lengths, 0, rows, rows)
	streams, room := make([][]int64, len(lengths)), borrow(u, &u.ints, rows)
	for i, length := range lengths {
		streams[i], room = room[:length], room[length:]
		u.integers(streams[i])
	}
	var cell, residue int64
	keys := make([]int64, len(inCells))
	for row := range rows {
		if len(streams[residue]) == 0 {
			failf("found no gap left for row %d", row)
		}
		gap := streams[residue][0]
		if cell += gap; uint64(cell) >= uint64(cells) {
			failf("found the cell %d for row %d, expected one below %d", cell, row, cells)
		}
		streams[residue] = streams[residue][1:]
		residue, _ = carry(residue+gap, int64(len(streams)))
		for i := len(keys) - 1; i >= 0; i-- {
			f := &features[inCells[i]]
			keys[i], gap = carry(keys[i]+gap, int64(f.Values))
			f.OfRow[row] = uint32(keys[i])
		}
	}
	u.ints.depth -= 2
}

// carry splits a sum into a digit and what goes to the next, mostly without a division.
func carry(sum, base int64) (digit, over int64) {
	switch {
	case uint64(sum) < uint64(base):
		return sum, 0
	case uint64(sum-base) < uint64(base):
		return sum - base, 1
	}
	digit = (sum%base + base) % base
	return digit, (sum - digit) / base
}
