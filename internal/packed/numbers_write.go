package packed

import (
	"math"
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
	switch {
	case isNaN.run(numbers, false) == len(numbers):
		p.realNumbers(numbers, depth)
	case isNaN.run(numbers, true) < len(numbers):
		p.split(numbers, depth, isNaN.run, nil)
	case isReference.run(numbers, false) == len(numbers):
		p.byte(nullMode)
	case isReference.run(numbers, true) < len(numbers):
		p.split(numbers, depth, isReference.run, nil)
	default:
		p.byte(referenceMode)
		p.integersOf(len(numbers), func(i int) int64 { return int64(uint32(math.Float64bits(numbers[i]))) })
	}
}

// bitsTest holds for a number whose bits under a mask lie within a range, which may wrap around.
type bitsTest struct{ mask, least, span uint64 }

const infinityBits = 0x7ff << 52

var (
	isNaN       = bitsTest{math.MaxInt64, infinityBits + 1, 1<<52 - 2}
	isReference = bitsTest{math.MaxUint64, ReferenceMark << 32, math.MaxUint32}
)

func isNot(bits uint64) bitsTest { return bitsTest{math.MaxUint64, bits + 1, math.MaxUint64 - 1} }

// run returns for how many numbers, from the first on, the test has the given outcome.
func (t bitsTest) run(numbers []float64, outcome bool) int {
	for i, f := range numbers {
		if math.Float64bits(f)&t.mask-t.least <= t.span != outcome {
			return i
		}
	}
	return len(numbers)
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

// split writes the main numbers, by writeMain if that is given, and then the rest. There must be some of each.
// run returns the length of the run of either that some numbers start with.
func (p *Packer) split(numbers []float64, depth int, run func(_ []float64, isRest bool) int, writeMain func()) {
	main, rest := p.floats.push(len(numbers))[:0], p.floats.push(len(numbers))[:0]
	mainRuns, restRuns := p.ints.push(len(numbers))[:0], p.ints.push(len(numbers))[:0]
	for len(numbers) > 0 {
		m := run(numbers, false)
		r := run(numbers[m:], true)
		main, mainRuns = append(main, numbers[:m]...), append(mainRuns, int64(m))
		rest, restRuns, numbers = append(rest, numbers[m:m+r]...), append(restRuns, int64(r)), numbers[m+r:]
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
	if depth == mostDepth {
		whole := p.mapAll(numbers, ranking{}, mapping{mode: bitsMode})
		p.writeMapped(&whole)
		return
	}
	common, share := p.commonest(numbers)
	if isNot(common).run(numbers, false) == len(numbers) {
		share = 0 // there would be no rest
	}
	if share >= 75 && len(numbers) >= 1024 {
		// Most numbers are the same, as the 0 of hourly rain is. Runs of it are read much faster than a token for each.
		p.split(numbers, depth, isNot(common).run, nil)
		return
	}
	ranked := p.seen.rank(numbers, ranking{p.floats.push(len(numbers) * 2 / 3)[:0], p.ints.push(len(numbers))})
	best, spellings := mapped{cost: math.MaxInt64}, newSurvey(numbers)
	for _, m := range spellings.mappings() {
		if candidate := p.mapAll(numbers, ranked, m); candidate.cost < best.cost {
			best = candidate
		}
	}
	switch isVaried := ranked.entries == nil || len(ranked.entries) > len(numbers)/8; {
	case isVaried && share >= 6 && len(numbers) >= 256 && best.cost > cost(len(numbers))*12*bit:
		// Take out one value that recurs among many that do not, such as 0. Left among them, it would take raw bits
		// each time.
		p.split(numbers, depth, isNot(common).run, nil)
	case ranked.entries != nil && p.dictionary(ranked, best.cost, depth):
	case len(best.integers) < len(numbers):
		p.split(numbers, depth, best.misfitRun, func() { p.writeMapped(&best) })
	default:
		p.writeMapped(&best)
	}
}

// misfitRun is as bitsTest.run.
func (m mapping) misfitRun(numbers []float64, isMisfit bool) int {
	for i, f := range numbers {
		if _, _, fits := m.apply(f); fits == isMisfit {
			return i
		}
	}
	return len(numbers)
}

// mapAll leaves the scratch that it takes for the caller to give back. Where the numbers are ranked, it mostly needs
// to map only the distinct ones.
func (p *Packer) mapAll(numbers []float64, ranked ranking, m mapping) mapped {
	result := p.mapEach(ranked.entries, m)
	if len(ranked.entries) == 0 || len(result.integers) < len(ranked.entries) {
		result = p.mapEach(numbers, m)
	} else if result.integers = p.gather(result.integers, ranked.ranks); result.isNudged {
		result.nudges = p.gather(result.nudges, ranked.ranks)
	}
	count := len(result.integers)
	if count == 0 {
		return mapped{cost: math.MaxInt64}
	}
	result.plan = p.plan(result.integers)
	result.cost = result.plan.cost + cost(len(numbers)-count)*(result.plan.cost/cost(count)+eachMisfit)
	if result.isNudged {
		result.cost += p.better(plan{cost: math.MaxInt64}, result.nudges, 0, 0).cost
	}
	return result
}

func (p *Packer) mapEach(numbers []float64, m mapping) mapped {
	integers, nudges, nudged := p.ints.push(len(numbers))[:0], p.ints.push(len(numbers))[:0], int64(0)
	for _, f := range numbers {
		if n, nudge, fits := m.apply(f); fits {
			integers, nudges, nudged = append(integers, n), append(nudges, nudge), nudged|nudge
		}
	}
	return mapped{mapping: m, integers: integers, nudges: nudges, isNudged: nudged != 0}
}

func (p *Packer) gather(values, positions []int64) []int64 {
	gathered := p.ints.push(len(positions))
	for i, position := range positions {
		gathered[i] = values[position]
	}
	return gathered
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
func (p *Packer) dictionary(ranked ranking, rival cost, depth int) (isWritten bool) {
	entries, ranks := ranked.entries, ranked.ranks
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
