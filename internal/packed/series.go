package packed

import (
	"slices"
)

// This file takes results apart into series, and puts them back into rows.

// Series says how results are sorted before they are packed: stably, by their keys in some features.
type Series struct {
	Features []int // their positions in the document, the most significant first
	// OfRow has each row's keys as one number, below Count. It may be shorter than the rows, and then repeats.
	OfRow []uint32
	Count int
	// Kinds is the number of values of the first feature, if those stand for different quantities, and else 1.
	// Only a writer needs it.
	Kinds int
}

// MostSeries is how many series there may be for so many rows. Most of them may be empty.
func MostSeries(rows int) int { return int(min(4*int64(rows), 1<<31-1)) }

// starts returns where each series starts among the sorted results, and then their end.
func (s *Series) starts(room []int64, rows int) []int64 {
	clear(room)
	for _, series := range s.OfRow {
		room[series+1] += int64(rows / len(s.OfRow))
	}
	for series := range s.Count {
		room[series+1] += room[series]
	}
	return room
}

// Results returns the packed list of a document's results, by the best of some ways to sort them. The lags are
// those at which a series may repeat itself.
func (p *Packer) Results(numbers []float64, ways []Series, lags []int) []byte {
	writers := make([]func(), len(ways))
	for i := range ways {
		writers[i] = func() { p.sorted(numbers, &ways[i], lags) }
	}
	p.shortest(writers...)
	return p.take()
}

func (p *Packer) sorted(numbers []float64, s *Series, lags []int) {
	if p.lags = lags; len(s.Features) == 0 {
		p.list(&List{Numbers: numbers})
		return
	}
	p.byte(seriesShape)
	p.count(len(numbers))
	p.count(len(s.Features))
	for _, position := range s.Features {
		p.count(position)
	}
	sorted, ends := p.floats.push(len(numbers)), s.starts(p.ints.push(s.Count+1), len(numbers))
	for period := range slices.Chunk(numbers, len(s.OfRow)) {
		for i, series := range s.OfRow[:len(period)] {
			sorted[ends[series]] = period[i]
			ends[series]++
		}
	}
	var kinds []kind
	start := 0
	for ofKind := range slices.Chunk(ends[:s.Count], s.Count/s.Kinds) {
		k := kind{numbers: sorted[start:ofKind[len(ofKind)-1]]}
		for _, end := range ofKind {
			if int(end) > start {
				k.series, start = append(k.series, sorted[start:end]), int(end)
			}
		}
		if k.series != nil {
			kinds = append(kinds, k)
		}
	}
	writers := []func(){func() { p.kinds(kinds, lags) }}
	if len(kinds) > 1 && len(numbers)/len(kinds) < 128 { // too short, perhaps, to pay for a head each
		writers = append(writers, func() { p.numbers(sorted, 1) })
	}
	p.shortest(writers...)
	p.ints.pop()
	p.floats.pop()
}

// kind is the sorted results of one quantity, whole and in series.
type kind struct {
	numbers []float64
	series  [][]float64
}

func (p *Packer) kinds(kinds []kind, lags []int) {
	p.piecesHead(len(kinds), func(i int) int { return len(kinds[i].numbers) })
	for _, k := range kinds {
		// At the lag of its own length, a series follows its neighbour.
		p.lags = append(slices.Clip(lags), len(k.series[0]))
		writers := []func(){func() { p.numbers(k.numbers, 2) }}
		if k.mayGainApart() {
			writers = append(writers, func() { p.pieces(k.series, 2) })
		}
		p.shortest(writers...)
	}
}

// mayGainApart reports whether to try a table for each series. A short kind is quickly tried. A long one is tried
// if its instruments seem to differ in their resolution.
func (k *kind) mayGainApart() bool {
	if len(k.series) == 1 || len(k.numbers)/len(k.series) < 128 {
		return false
	}
	if len(k.numbers) <= 1<<14 {
		return true
	}
	var scales uint32
	for s := newSampler(len(k.series), 8); s.more(); {
		survey := newSurvey(k.series[s.next()])
		if scale, _ := leastWaste(survey.byScale[:], 0, mostScale); sum(survey.byScale[:]) > 0 {
			scales |= 1 << scale
		}
	}
	return scales&(scales-1) != 0
}

// Sorted is packed results that wait for the index, which gives their series.
type Sorted struct {
	Features []int
	data     []byte
	others   int
}

// Unsort fills in the numbers that a list left open.
func (u *Unpacker) Unsort(l *List, s *Series) error {
	return u.run(l.Sorted.data, func() {
		sorted := borrow(u, &u.floats, len(l.Numbers))
		u.numbers(sorted, l.Sorted.others, 1)
		next := s.starts(borrow(u, &u.ints, s.Count+1), len(sorted))
		for rest := l.Numbers; len(rest) > 0; rest = rest[len(s.OfRow):] {
			period := rest[:len(s.OfRow)]
			for i, series := range s.OfRow {
				period[i] = sorted[next[series]]
				next[series]++
			}
		}
		u.ints.pop()
		u.floats.pop()
	})
}
