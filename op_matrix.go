package obsjson

import (
	"math"
	"slices"

	"github.com/obsjson/obsjson/internal/keyset"
	"github.com/obsjson/obsjson/internal/syntax"
)

// Matrix is the numeric results as a dense array.
type Matrix struct {
	// Axes gives the feature and the values of each dimension.
	Axes []Feature
	// Shape gives the length of each dimension.
	Shape []int
	// Values is in row-major order, the last axis varying fastest, with NaN where there is no number.
	Values []float64
}

// At returns the value at one position on each axis. It panics if there is no such place.
func (m *Matrix) At(positions ...int) float64 {
	if len(positions) != len(m.Shape) {
		panic("obsjson: Matrix.At needs one position for each axis")
	}
	offset := 0
	for axis, position := range positions {
		_ = m.Axes[axis].Values[position] // to panic rather than stray into the next row
		offset = offset*m.Shape[axis] + position
	}
	return m.Values[offset]
}

// Matrix arranges the results along the named features. With none named, it takes the axes
// of [Information.Dimension], so the shape depends on the data: name them for a fixed one.
// It is an error for two results to fall in one place, or for the places to exceed the limit on results.
func (l Ilist) Matrix(axes []string, limits *Limits) (*Matrix, error) {
	features, err := l.matrixAxes(axes)
	if err != nil {
		return nil, err
	}
	m, size, places := new(Matrix), 1, make([]uint32, l.Len())
	for _, f := range features {
		var fits bool
		if size, fits = keyset.Product(size, f.len(), limits.resolved().MaxResults); !fits {
			return nil, (*Error)(limits.resolved().TooManyResults(-1))
		}
		m.Axes, m.Shape = append(m.Axes, Feature{f.name, f.values.unpacked()}), append(m.Shape, f.len())
		for row, key := range f.allKeys(l.Len()) {
			places[row] = places[row]*uint32(f.len()) + key
		}
	}
	m.Values = slices.Repeat([]float64{math.NaN()}, size)
	taken := make([]bool, size)
	for row, place := range places {
		if taken[place] {
			return nil, invalidf("the rows %d and %d fall in one place along %s; the second is %s",
				slices.Index(places, place), row, syntax.QuoteAll(featureNames(features)), l.describeCell(row))
		}
		m.Values[place], taken[place] = l.results().float(row), true
	}
	return m, nil
}

// matrixAxes returns the named features without repeats or, with none named, the leader of each
// axis.
func (l *Ilist) matrixAxes(names []string) (axes []feature, err error) {
	if len(names) == 0 {
		s := l.shape()
		if s.sharedRows != nil {
			return nil, l.sharedCellError(s.sharedRows)
		}
		for _, a := range s.axes {
			axes = append(axes, s.features[a.feature])
		}
		return axes, nil
	}
	positions, err := l.featuresNamed(names)
	for _, i := range positions {
		f, _ := l.features()[i].distinct(byCell, l.Len())
		axes = append(axes, f)
	}
	return axes, err
}
