package stats

import (
	"math"
	"math/big"
)

// Sum adds without any rounding, so that the order of the numbers, and how they are grouped, cannot matter. Its zero
// value is 0. It takes only finite numbers.
type Sum struct {
	// The total is High + Low + Rest. Rest is nil unless the numbers differ in size by more than two floats can span.
	High, Low float64
	Rest      *big.Rat
}

// twoSum returns a rounded sum, and exactly what that lacks (Knuth).
func twoSum(a, b float64) (sum, lost float64) {
	sum = a + b
	taken := sum - a
	return sum, (a - (sum - taken)) + (b - taken)
}

// Add adds a float.
func (s *Sum) Add(f float64) {
	high, lost := twoSum(s.High, f)
	low, rest := twoSum(s.Low, lost)
	if rest != 0 { // which it is for NaN too
		s.addRoughly(f, high, low, rest)
		return
	}
	s.High, s.Low = high, low
}

func (s *Sum) addRoughly(f, high, low, rest float64) {
	if math.IsNaN(rest) { // after an overflow
		rest = f
	} else {
		s.High, s.Low = high, low
	}
	s.AddExact(new(big.Rat).SetFloat64(rest))
}

// AddExact adds any fraction.
func (s *Sum) AddExact(r *big.Rat) {
	if s.Rest == nil {
		s.Rest = new(big.Rat)
	}
	s.Rest.Add(s.Rest, r)
}

// Merge adds another sum.
func (s *Sum) Merge(other *Sum) {
	s.Add(other.High)
	if s.Add(other.Low); other.Rest != nil {
		s.AddExact(other.Rest)
	}
}

// Exact returns the total.
func (s *Sum) Exact() *big.Rat {
	total := new(big.Rat).SetFloat64(s.High)
	if total.Add(total, new(big.Rat).SetFloat64(s.Low)); s.Rest != nil {
		total.Add(total, s.Rest)
	}
	return total
}

// Float returns the float that is nearest to the total.
func (s *Sum) Float() float64 {
	if s.Rest == nil {
		return s.High + s.Low
	}
	f, _ := s.Exact().Float64()
	return f
}

// Mean is finite, even if the total is too large for a float.
func (s *Sum) Mean(count int64) float64 {
	if total := s.Float(); !math.IsInf(total, 0) {
		return total / float64(count)
	}
	total := s.Exact()
	mean, _ := total.Quo(total, big.NewRat(count, 1)).Float64()
	return mean
}

// Vectors is the sum of the unit vectors of some angles.
type Vectors struct {
	East, North Sum
	IsUndefined bool // an angle is infinite
}

// Add takes an angle, of which a turn is a whole circle, such as 360.
func (v *Vectors) Add(angle, turn float64) {
	sine, cosine := math.Sincos(math.Mod(angle, turn) / turn * 2 * math.Pi)
	if v.IsUndefined = v.IsUndefined || math.IsNaN(sine); !math.IsNaN(sine) {
		// On this grid, the sine of 180 is 0 and not 1e-16, and so two floats can hold the sums.
		const grid = 1 << 52
		v.East.Add(math.Round(sine*grid) / grid)
		v.North.Add(math.Round(cosine*grid) / grid)
	}
}

// Merge adds other vectors.
func (v *Vectors) Merge(other *Vectors) {
	v.East.Merge(&other.East)
	v.North.Merge(&other.North)
	v.IsUndefined = v.IsUndefined || other.IsUndefined
}

// Direction returns the circular mean of so many angles, from 0 up to a turn. It is NaN where they cancel.
func (v *Vectors) Direction(count int64, turn float64) float64 {
	const noise = 1e-10 // what rounding may leave of vectors that cancel, for each
	east, north := v.East.Float(), v.North.Float()
	if v.IsUndefined || !(math.Hypot(east, north) > noise*float64(count)) {
		return math.NaN()
	}
	mean := math.Mod(math.Atan2(east, north)/(2*math.Pi)*turn+turn, turn)
	// Nine decimals hide the rounding of the sines, so that 359 and 1 give 0, and 90 alone gives 90.
	if mean = math.Round(mean*1e9) / 1e9; mean > turn-1e-9 {
		return 0
	}
	return mean
}
