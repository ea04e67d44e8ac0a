package packed

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
)

// This file chooses how to store a list of numbers, and writes it.

// longestPiece bounds the scratch of a writer and of a reader, and lets the choices follow data that drifts.
const longestPiece = 1 << 17

// numbers writes a list that is not empty.
func (p *Packer) numbers(numbers []float64, depth int) {
	if count := (len(numbers) + longestPiece - 1) / longestPiece; count > 1 {
		p.pieces(slices.Collect(slices.Chunk(numbers, (len(numbers)+count-1)/count)), depth)
		return
	}
	nans, references := 0, 0
	for _, f := range numbers {
		if math.IsNaN(f) {
			if nans++; isReference(f) {
				references++
			}
		}
	}
	switch {
	case nans == 0:
		p.realNumbers(numbers, depth)
	case nans < len(numbers):
		p.split(numbers, depth, math.IsNaN, nil)
	case references == 0:
		p.byte(nullMode)
	case references < nans:
		p.split(numbers, depth, isReference, nil)
	default:
		p.byte(referenceMode)
		p.integersOf(len(numbers), func(i int) int64 { return int64(uint32(math.Float64bits(numbers[i]))) })
	}
}

func (p *Packer) pieces(pieces [][]float64, depth int) {
	p.piecesHead(len(pieces), func(i int) int { return len(pieces[i]) })
	for _, piece := range pieces {
		p.numbers(piece, depth+1)
	}
}

// piecesHead starts a list that is cut into pieces. One piece needs no head.
func (p *Packer) piecesHead(count int, length func(i int) int) {
	if count > 1 {
		p.byte(piecesMode)
		p.count(count)
		p.integersOf(count, func(i int) int64 { return int64(length(i)) })
	}
}

// split writes the numbers that are not among the rest, by writeMain if that is given, and then the rest.
// There must be some of each.
func (p *Packer) split(numbers []float64, depth int, isRest func(float64) bool, writeMain func()) {
	main, rest := p.floats.push(len(numbers))[:0], p.floats.push(len(numbers))[:0]
	mainRuns, restRuns := p.ints.push(len(numbers))[:0], p.ints.push(len(numbers))[:0]
	for i := 0; i < len(numbers); {
		start := i
		for i < len(numbers) && !isRest(numbers[i]) {
			i++
		}
		main, mainRuns, start = append(main, numbers[start:i]...), append(mainRuns, int64(i-start)), i
		for i < len(numbers) && isRest(numbers[i]) {
			i++
		}
		rest, restRuns = append(rest, numbers[start:i]...), append(restRuns, int64(i-start))
	}
	p.byte(splitMode)
	p.count(len(mainRuns))
	p.stream(mainRuns, p.plan(mainRuns))
	p.stream(restRuns, p.plan(restRuns))
	p.ints.pop()
	p.ints.pop()
	if writeMain != nil {
		writeMain()
	} else {
		p.numbers(main, depth+1)
	}
	p.numbers(rest, depth+1)
	p.floats.pop()
	p.floats.pop()
}

// mapped is a list of numbers under a mapping, without the misfits.
type mapped struct {
	mapping
	integers, nudges []int64
	isNudged         bool
	plan             plan
	cost             cost // with the nudges and the misfits
}

// realNumbers writes numbers of which none is NaN.
func (p *Packer) realNumbers(numbers []float64, depth int) {
	defer func(ints, floats int) { p.ints.depth, p.floats.depth = ints, floats }(p.ints.depth, p.floats.depth)
	best, maySplit := mapped{cost: math.MaxInt64}, depth < mostDepth-2
	common, share := p.commonest(numbers)
	isUncommon := func(f float64) bool { return math.Float64bits(f) != common }
	if maySplit && share >= 75 && len(numbers) >= 1024 && slices.ContainsFunc(numbers, isUncommon) {
		// Such is rain. The runs of dry hours are read much faster than a token for each.
		p.split(numbers, depth, isUncommon, nil)
		return
	}
	mappings := []mapping{{mode: bitsMode}}
	if maySplit {
		s := newSurvey(numbers)
		mappings = s.mappings()
	}
	for _, m := range mappings {
		if candidate := p.mapAll(numbers, m); candidate.cost < best.cost {
			best = candidate
		}
	}
	if maySplit && best.cost > cost(len(numbers))*bit/8 && p.dictionary(numbers, best.cost, depth) {
		return
	}
	if maySplit && share >= 6 && len(numbers) >= 256 && best.cost > cost(len(numbers))*8*bit &&
		slices.ContainsFunc(numbers, isUncommon) {
		// One value that recurs among many that do not, such as 0, would pay for its raw bits each time.
		p.split(numbers, depth, isUncommon, nil)
		return
	}
	if len(best.integers) == len(numbers) {
		p.writeMapped(&best)
		return
	}
	isMisfit := func(f float64) bool {
		_, _, fits := best.apply(f)
		return !fits
	}
	p.split(numbers, depth, isMisfit, func() { p.writeMapped(&best) })
}

// mapAll leaves the scratch that it takes for the caller to give back.
func (p *Packer) mapAll(numbers []float64, m mapping) mapped {
	integers, nudges, count, nudged := p.ints.push(len(numbers)), p.ints.push(len(numbers)), 0, int64(0)
	for _, f := range numbers {
		if n, nudge, fits := m.apply(f); fits {
			integers[count], nudges[count], nudged = n, nudge, nudged|nudge
			count++
		}
	}
	if count == 0 {
		return mapped{cost: math.MaxInt64}
	}
	result := mapped{m, integers[:count], nudges[:count], nudged != 0, p.plan(integers[:count]), 0}
	result.cost = result.plan.cost
	result.cost += cost(len(numbers)-count) * (result.cost/cost(count) + eachMisfit)
	if result.isNudged {
		result.cost += p.better(plan{cost: math.MaxInt64}, result.nudges, 0, 0).cost
	}
	return result
}

func (p *Packer) writeMapped(m *mapped) {
	if m.isNudged {
		p.byte(nudgedMode)
	} else {
		p.byte(m.mode)
	}
	if m.mode != bitsMode {
		p.count(m.parameter)
	}
	if p.stream(m.integers, p.withSeasons(m.integers, m.plan)); m.isNudged {
		p.stream(m.nudges, plan{})
	}
}

// commonest returns the bits of the number that most of a sample has, and how many in a hundred do.
func (p *Packer) commonest(numbers []float64) (bits uint64, share int) {
	p.sample = p.sample[:0]
	for s := newSampler(len(numbers), 256); s.more(); {
		p.sample = append(p.sample, int64(math.Float64bits(numbers[s.next()])))
	}
	slices.Sort(p.sample)
	longest, run := 0, 0
	for i, v := range p.sample {
		if run++; i > 0 && v != p.sample[i-1] {
			run = 1
		}
		if run > longest {
			bits, longest = uint64(v), run
		}
	}
	return bits, 100 * longest / len(p.sample)
}

// dictionary writes the numbers as ranks, if that is likely to cost less than the rival.
func (p *Packer) dictionary(numbers []float64, rival cost, depth int) (isWritten bool) {
	ranks := p.ints.push(len(numbers))
	entries := p.seen.rank(numbers, ranks, p.floats.push(len(numbers) * 2 / 3)[:0])
	if entries == nil {
		return false
	}
	chosen, start := p.plan(ranks), len(p.out)
	if chosen.cost+cost(len(entries))*bit/2 >= rival {
		return false
	}
	p.byte(dictionaryMode)
	p.count(len(entries))
	if p.numbers(entries, depth+1); chosen.cost+cost(len(p.out)-start)*8*bit >= rival {
		p.out = p.out[:start]
		return false
	}
	p.stream(ranks, p.withSeasons(ranks, chosen))
	return true
}

// distinctTable finds the distinct numbers of a list, by their bits.
type distinctTable struct {
	slots []distinctSlot
	order []distinctSlot
	ranks []int64
}

type distinctSlot struct {
	bits uint64
	id   uint32 // from 1, in the order of their coming
}

// hashFactor is random, so that no list can be made to collide. The output does not depend on it.
var hashFactor = rand.Uint64() | 1

func (t *distinctTable) find(bits uint64) *distinctSlot {
	hash := (bits ^ bits>>32) * hashFactor
	for at := uint((hash^hash>>32)*0x9e3779b97f4a7c15>>40) & uint(len(t.slots)-1); ; at = (at + 1) & uint(len(t.slots)-1) {
		if slot := &t.slots[at]; slot.bits == bits || slot.id == 0 {
			return slot
		}
	}
}

func (t *distinctTable) resize(size int) {
	t.slots = slices.Grow(t.slots[:0], size)[:size]
	clear(t.slots)
	for _, slot := range t.order {
		*t.find(slot.bits) = slot
	}
}

// rank appends the distinct numbers to entries in ascending order, and gives each number its position there.
// It returns nil if more than two thirds are distinct.
func (t *distinctTable) rank(numbers []float64, ranks []int64, entries []float64) []float64 {
	t.order = t.order[:0]
	t.resize(64)
	most := len(numbers) * 2 / 3
	for i, f := range numbers {
		slot := t.find(math.Float64bits(f))
		if ranks[i] = int64(slot.id); slot.id != 0 {
			continue
		}
		if len(t.order) == most {
			return nil
		}
		*slot = distinctSlot{math.Float64bits(f), uint32(len(t.order) + 1)}
		if t.order, ranks[i] = append(t.order, *slot), int64(slot.id); 4*len(t.order) > len(t.slots) {
			t.resize(4 * len(t.slots))
		}
	}
	ascending := func(bits uint64) int64 { return int64(bits) ^ int64(bits)>>63&math.MaxInt64 }
	slices.SortFunc(t.order, func(a, b distinctSlot) int { return cmp.Compare(ascending(a.bits), ascending(b.bits)) })
	t.ranks = slices.Grow(t.ranks[:0], len(t.order)+1)[:len(t.order)+1]
	for rank, slot := range t.order {
		t.ranks[slot.id], entries = int64(rank), append(entries, math.Float64frombits(slot.bits))
	}
	for i, id := range ranks {
		ranks[i] = t.ranks[id]
	}
	return entries
}
