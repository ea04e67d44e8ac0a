package sample

import (
	"fmt"
	"math"
	"time"

	"github.com/obsjson/obsjson"
)

// This file generates longer and more regular data, as instruments give it. Its arithmetic is the same on every
// platform.

// Integers returns a series of one of several shapes.
func (s Source) Integers(n int) []int64 {
	values := make([]int64, n)
	noise, lag, factor := int64(1)<<Pick(s, 0, 1, 3, 7, 12, 30, 62), Pick(s, 1, 1, 7, 24), Pick[int64](s, 1, 1, 5, 3600)
	shape, level, slope := s.IntN(6), Pick(s, 0, 1000, s.Int64N(1<<40)), int64(0)
	for i := range values {
		step := s.Int64N(noise) - noise/2
		switch shape {
		case 0:
			values[i] = level + step*factor
		case 1: // a walk, perhaps by seasons
			if values[i] = level + s.Int64N(500); i >= lag {
				values[i] = values[i-lag] + step*factor
			}
		case 2: // smooth
			slope += step
			level += slope
			values[i] = level
		case 3: // calm and stormy spells
			level += step >> (i / 40 % 2 * 8)
			values[i] = level
		case 4: // mostly nothing
			values[i] = Pick(s, 0, 0, 0, 0, 0, 0, 0, step)
		default:
			values[i] = level + int64(i)*factor
		}
	}
	return values
}

var oddNumbers = []float64{
	math.Copysign(0, -1), math.Inf(1), math.Inf(-1), math.SmallestNonzeroFloat64, -0x1p-1060, math.MaxFloat64, 1 << 53,
	-(1<<53 + 2), 1e22, 1e23, 1e-22, 0.1234567, -9999, math.Pi,
}

// Numbers returns a series in one of the spellings that instruments and conversions give, perhaps with NaNs for nulls
// and with a few numbers of other kinds.
func (s Source) Numbers(n int) []float64 {
	numbers := make([]float64, n)
	spelling, power := s.IntN(7), Pick(s, 1, 10, 100, 1e7, 1e20)
	nulls, odd := Pick(s, 0, 0, 2, 60, 100), Pick(s, 0, 0, 0, 3, 40)
	for i, whole := range s.Integers(n) {
		f := float64(whole) / power
		switch spelling {
		case 0:
			f = float64(f*1.8) + 32
		case 1:
			f = float64(float32(f))
		case 2:
			f = float64(100000+s.IntN(900000)) / Pick(s, 1e3, 1e8, -1e9, 1e14)
		case 3:
			f = float64(whole%40) * 1.15078
		}
		switch draw := s.IntN(100); {
		case draw < nulls && (nulls != 60 || i/20%2 == 0):
			f = math.NaN()
		case draw >= 100-odd:
			f = Pick(s, oddNumbers...)
		}
		numbers[i] = f
	}
	return numbers
}

// Times returns distinct instants or intervals, in some spelling.
func (s Source) Times(n int) []obsjson.ESValue {
	layout := Pick(s, time.RFC3339Nano, time.RFC3339Nano, "2006-01-02T15:04:05.999", "2006-01-02T15:04:60Z07:00",
		"2006-01-02T15:04:60",
		time.DateOnly)
	step := Pick(s, time.Hour, 24*time.Hour, 50*time.Millisecond)
	if layout != time.RFC3339Nano {
		step = 24 * time.Hour
	}
	at := time.Date(1900+s.IntN(200), 1, 1, 0, 0, 0, 0, time.FixedZone("", Pick(s, 0, 0, 19800, -3600)))
	times, jitter, form := make([]obsjson.ESValue, n), Pick(s, 1, 1, 5), s.IntN(8)
	for i := range times {
		start := at.Format(layout)
		at = at.Add(step * time.Duration(1+s.IntN(jitter)))
		switch times[i] = obsjson.Instant(start); form {
		case 0:
			times[i] = obsjson.IntervalsFromTexts(start, at.Format(layout))
		case 1:
			times[i] = times[i].Named(fmt.Sprint("visit ", i))
		}
	}
	return times
}

// Places returns points, names or both.
func (s Source) Places(n int) []obsjson.ESValue {
	places, form, lon, lat := make([]obsjson.ESValue, n), s.IntN(6), s.IntN(1e7), s.IntN(1e7)
	for i := range places {
		lon, lat = lon+1+s.IntN(900), lat+s.IntN(900)-450
		switch places[i] = obsjson.Point(float64(lon)/1e6, float64(lat)/1e6); {
		case form == 0 && i%9 > 0:
			places[i] = obsjson.PointZ(float64(lon)/1e6, float64(lat)/1e6, float64(s.IntN(90)))
		case form == 1:
			places[i] = places[i].Named(fmt.Sprint("é", i))
		case form == 2:
			places[i] = obsjson.Label(obsjson.KindLocation, fmt.Sprint("station ", i))
		case form == 3 && i%50 == 49:
			places[i] = obsjson.ESValue{}
		}
	}
	return places
}

// Readings returns a grid, a track or a log of about so many rows, perhaps with gaps, flags, texts or shuffled rows.
func (s Source) Readings(rows int) (*obsjson.Observation, error) {
	properties, stations := 1+s.IntN(4), Pick(s, 1, 3, 3, 70)
	layout, gaps, remarks := s.IntN(5), Pick(s, 0, 0, 10), Pick(s, 0, 0, 4, 100)
	hours := max(rows/properties/stations, 1)
	lines := hours * stations
	times, places, lineOrder := s.Times(lines), s.Places(lines), s.Perm(lines)
	series := make([][]float64, properties)
	for p := range series {
		series[p] = s.Numbers(lines)
	}
	var b obsjson.Builder
	hasCity, hasFlag, hasID := s.IntN(3) == 0, s.IntN(5) == 0, s.IntN(8) == 0
	for line := range lines {
		if layout == 0 {
			line = lineOrder[line]
		}
		hour, station := line/stations, line%stations
		when, where := hour, station
		switch layout {
		case 1: // a track
			when, where = line, line
		case 2: // a log
			when = line
		}
		b.Set(obsjson.KeyDatation, times[when])
		b.Set(obsjson.KeyLocation, places[where])
		if hasCity {
			b.Set("city", obsjson.Text(fmt.Sprint("city ", where%2)))
		}
		if hasID {
			b.Set("event", obsjson.Text(fmt.Sprintf("ev%06d", 7*line)))
		}
		for p := range series {
			if b.Set(obsjson.KeyProperty, obsjson.Prop(fmt.Sprint("p", p), "m")); hasFlag {
				b.Set("flag", obsjson.Int(int64(s.IntN(3))))
			}
			result := obsjson.Float(series[p][station*hours+hour])
			if p == 0 && s.IntN(100) < remarks {
				result = Pick(s, obsjson.Text("trace"), obsjson.Float(0.5).Named("<"), obsjson.Text(s.Word()),
					obsjson.Int(s.Int64()), times[line], places[line])
			}
			if line > 0 && s.IntN(100) < gaps*p {
				continue
			}
			if err := b.Add(result); err != nil {
				return nil, err
			}
		}
	}
	return b.Observation(), nil
}
