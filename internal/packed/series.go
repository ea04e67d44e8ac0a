package packed

import (
	"cmp"
	"math"
	"slices"

	"github.com/obsjson/obsjson/internal/keyset"
)

// This file takes results apart into series, and puts them back into rows.

// sorting says how results are sorted before they are packed: stably, by their keys in some features.
type sorting struct {
	features []int // their positions in the document, the most significant first
	// ofRow has each row's series: its keys as one number, below count. In a grid it has only one period of the rows.
	ofRow []uint32
	count int
	// kinds is into how many quantities the first features divide the series. Only a writer needs it.
	kinds int
}

// newSorting reports false if the features make more than four series for each row, most of which would be empty.
func newSorting(features []Keys, positions []int, rows int) (s sorting, ok bool) {
	s.features, s.count = positions, 1
	period := 1
	for _, i := range positions {
		f := features[i]
		if s.count, ok = keyset.Product(s.count, f.Values, int(min(4*int64(rows), math.MaxInt32-1))); !ok {
			return s, false
		}
		if f.Values > 1 {
			period = max(period, cmp.Or(len(f.OfRow), f.Stride*f.Values))
		}
	}
	s.ofRow = make([]uint32, period)
	for _, i := range positions {
		f := features[i]
		for row := 0; row < period && f.Values > 1; row++ {
			s.ofRow[row] = s.ofRow[row]*uint32(f.Values) + f.key(row)
		}
	}
	return s, true
}

// starts returns where each series starts among the sorted results, and then their end.
func (s *sorting) starts(room []int64, rows int) []int64 {
	clear(room)
	for _, series := range s.ofRow {
		room[series+1] += int64(rows / len(s.ofRow))
	}
	for series := range s.count {
		room[series+1] += room[series]
	}
	return room
}

// Results returns the packed list of a document's results. The lags are those at which a series may repeat itself.
func (p *Packer) Results(numbers []float64, features []Keys, lags []int) []byte {
	ways := sortings(features, len(numbers))
	writers := make([]func(), len(ways))
	for i := range ways {
		writers[i] = func() { p.sorted(numbers, &ways[i], lags) }
	}
	p.shortest(writers...)
	return p.take()
}

func (p *Packer) sorted(numbers []float64, s *sorting, lags []int) {
	if p.lags = lags; len(s.features) == 0 {
		p.list(&List{Numbers: numbers})
		return
	}
	p.byte(seriesShape)
	p.count(len(numbers))
	p.count(len(s.features))
	for _, position := range s.features {
		p.count(position)
	}
	sorted, ends := p.floats.push(len(numbers)), s.starts(p.ints.push(s.count+1), len(numbers))
	for period := range slices.Chunk(numbers, len(s.ofRow)) {
		for i, series := range s.ofRow[:len(period)] {
			sorted[ends[series]] = period[i]
			ends[series]++
		}
	}
	var kinds []kind
	start := 0
	for ofKind := range slices.Chunk(ends[:s.count], s.count/s.kinds) {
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
		// The series stand end to end, so a lag of their length compares each item with the same time in the series
		// before.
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
	features []int
	data     []byte
	others   int
}

// Unsort fills in the numbers that a list left open.
func (u *Unpacker) Unsort(l *List, features []Keys) error {
	return u.run(l.Sorted.data, func() {
		within("the position of a feature", int64(slices.Max(l.Sorted.features)), 0, len(features)-1)
		u.spend(len(l.Numbers), 4)
		s, ok := newSorting(features, l.Sorted.features, len(l.Numbers))
		if !ok {
			failf("found features that make more than four series for each result")
		}
		sorted := borrow(u, &u.floats, len(l.Numbers))
		u.numbers(sorted, l.Sorted.others, 1)
		next := s.starts(borrow(u, &u.ints, s.count+1), len(sorted))
		for rest := l.Numbers; len(rest) > 0; rest = rest[len(s.ofRow):] {
			period := rest[:len(s.ofRow)]
			for i, series := range s.ofRow {
				period[i] = sorted[next[series]]
				next[series]++
			}
		}
		u.ints.pop()
		u.floats.pop()
	})
}
