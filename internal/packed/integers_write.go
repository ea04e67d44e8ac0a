package packed

import (
	"math"
	"math/bits"
	"slices"
)

// This file chooses how to store a stream of integers, and writes all but the coded kind.

// cost is a size in 1/1024 of a bit.
type cost int64

const bit cost = 1 << 10

// plan says which differences to take of a stream, and what it is likely to cost then. A lag of 1 replaces each item
// by its difference from the one before, a lag of 24 by that from the one a day of hours before, and 0 takes none.
type plan struct {
	lags [mostDifferences]int
	cost cost
}

// integers writes a stream, and uses it up as scratch.
func (p *Packer) integers(values []int64) { p.stream(values, p.withSeasons(values, p.plan(values))) }

// integersOf writes a stream of n items that a function gives.
func (p *Packer) integersOf(n int, item func(i int) int64) {
	values := p.ints.push(n)
	for i := range values {
		values[i] = item(i)
	}
	p.integers(values)
	p.ints.pop()
}

func (p *Packer) plan(values []int64) plan {
	best := p.better(plan{cost: math.MaxInt64}, values, 0, 0)
	if best = p.better(best, values, 1, 0); best.lags[0] == 1 {
		best = p.better(best, values, 1, 1)
	}
	return best
}

// withSeasons also tries the longer lags. That is apart from plan, so that of several streams only the best needs it.
func (p *Packer) withSeasons(values []int64, best plan) plan {
	for _, lag := range p.lags {
		if lag > 1 && lag <= len(values)/2 {
			best = p.better(p.better(best, values, lag, 0), values, 1, lag)
		}
	}
	return best
}

// better returns the plan with the given lags if a sample says that it beats the best so far.
func (p *Packer) better(best plan, values []int64, first, second int) plan {
	const eachDifference = 24 * bit
	differences := min(first, 1) + min(second, 1)
	n := len(values) - differences
	if n < 1 || best.cost <= cost(differences)*eachDifference {
		return best
	}
	difference := func(i int) int64 { return values[i+1] - values[earlier(i+1, first)] }
	p.sample = p.sample[:0]
	for s := newSampler(n, min(max(n/32, 256), 2048)); s.more(); {
		switch i := s.next(); differences {
		case 0:
			p.sample = append(p.sample, values[i])
		case 1:
			p.sample = append(p.sample, difference(i))
		default:
			p.sample = append(p.sample, difference(i+1)-difference(earlier(i+1, second)))
		}
	}
	if c := p.coder.estimate(p.sample, n) + cost(differences)*eachDifference; c < best.cost {
		return plan{[mostDifferences]int{first, second}, c}
	}
	return best
}

// earlier returns the position of the item from which another's difference is taken.
func earlier(i, lag int) int {
	if i < lag {
		return i - 1
	}
	return i - lag
}

// sampler picks up to so many of n positions, one from each stretch. Its jitter keeps it from following a period.
type sampler struct {
	start, stretch, left int
	jitter               uint32
}

func newSampler(n, count int) sampler {
	stretch := (n + count - 1) / count
	return sampler{stretch: stretch, left: n / stretch}
}

func (s *sampler) more() bool { return s.left > 0 }

func (s *sampler) next() int {
	s.jitter, s.left, s.start = s.jitter*1664525+1013904223, s.left-1, s.start+s.stretch
	return s.start - 1 - int(uint64(s.jitter)*uint64(s.stretch)>>32)
}

func (p *Packer) stream(values []int64, chosen plan) {
	for _, lag := range chosen.lags {
		if lag == 0 {
			break
		}
		p.byte(differenceStream)
		p.count(lag)
		p.int(values[0])
		for i := len(values) - 1; i >= lag; i-- {
			values[i] -= values[i-lag]
		}
		for i := min(lag, len(values)) - 1; i > 0; i-- {
			values[i] -= values[i-1]
		}
		values = values[1:]
	}
	if len(values) == 0 {
		return
	}
	s := centred(values)
	if s.least == s.most {
		p.byte(constantStream)
		p.int(s.middle)
		return
	}
	start := len(p.out)
	if len(values) >= fewestCoded {
		p.byte(codedStream)
		p.int(s.middle)
		p.uint(s.divisor)
		if p.out = p.coder.append(p.out, values); cost(len(p.out)-start-4)*8*bit < s.fixedCost(len(values)) {
			return
		}
	}
	p.out = append(p.out[:start], fixedStream)
	p.int(s.middle + s.least*int64(s.divisor))
	p.uint(s.divisor)
	w, width := bitWriter{out: p.out}, s.width()
	w.put(uint64(width-1), 6)
	for _, v := range values {
		w.putLow(uint64(v-s.least), width)
	}
	p.out = w.finish()
}

// fewestCoded is the length below which a table does not pay.
const fewestCoded = 8

// scaling says what centred did to a stream, and gives the bounds of what it left.
type scaling struct {
	middle      int64
	divisor     uint64
	least, most int64
}

func (s scaling) width() uint { return uint(bits.Len64(uint64(s.most - s.least))) }

func (s scaling) fixedCost(n int) cost { return cost(n) * cost(s.width()) * bit }

// centred subtracts a middling value from each, and divides by their greatest common divisor.
func centred(values []int64) scaling {
	var room [15]int64
	some := room[:0]
	for s := newSampler(len(values), len(room)); s.more(); {
		some = append(some, values[s.next()])
	}
	slices.Sort(some)
	s := scaling{middle: some[len(some)/2]}
	var d divider
	for _, v := range values {
		if size := magnitude(v - s.middle); d.divide(size) > d.most || size != 0 && s.divisor == 0 {
			s.divisor = greatestDivisor(s.divisor, size)
			if d = newDivider(s.divisor); s.divisor == 1 {
				break
			}
		}
	}
	middle, least, most := s.middle, int64(0), int64(0)
	if s.divisor > 1 {
		for i, v := range values {
			v -= middle
			values[i] = int64(d.divide(magnitude(v))) ^ v>>63 - v>>63
		}
		middle = 0
	}
	for i, v := range values {
		v -= middle
		values[i], least, most = v, min(least, v), max(most, v)
	}
	s.least, s.most = least, most
	return s
}

func greatestDivisor(a, b uint64) uint64 {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}

// divider divides by multiplying. A number that is no multiple of the divisor gives more than most.
type divider struct {
	inverse, most uint64
	twos          int
}

func newDivider(divisor uint64) divider {
	d := divider{most: math.MaxUint64 / divisor, twos: bits.TrailingZeros64(divisor)}
	odd := divisor >> d.twos
	d.inverse = odd
	for range 5 { // Newton's method doubles the correct bits, from 3
		d.inverse *= 2 - odd*d.inverse
	}
	return d
}

func (d divider) divide(n uint64) uint64 { return bits.RotateLeft64(n*d.inverse, -d.twos) }
