package parquet

import (
	"math"
	"time"

	pq "github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"

	"github.com/obsjson/obsjson/internal/instant"
	"github.com/obsjson/obsjson/parquet/internal/columns"
)

const secondsPerDay = 24 * 60 * 60

// clock is the type of a column of dates or of timestamps.
type clock struct {
	form      instant.Form
	perSecond int64 // 0 for dates
}

const dateForm = instant.DateOnly | instant.Zoneless

func clockOf(leaf *columns.Leaf) (_ clock, ok bool) {
	switch t := logicalType(leaf).(type) {
	case *format.DateType:
		return clock{form: dateForm}, leaf.Type.V == format.Int32
	case *format.TimestampType:
		c := clock{perSecond: perSecond(t.Unit)}
		if !t.IsAdjustedToUTC {
			c.form = instant.Zoneless
		}
		return c, leaf.Type.V == format.Int64 && t.Unit.Value != nil
	}
	return clock{}, false
}

func perSecond(unit format.TimeUnit) int64 {
	switch unit.Value.(type) {
	case *format.MilliSeconds:
		return 1e3
	case *format.MicroSeconds:
		return 1e6
	}
	return 1e9
}

func (c clock) node() pq.Node {
	if c.perSecond == 0 {
		return pq.Date()
	}
	unit := map[int64]pq.TimeUnit{1e3: pq.Millisecond, 1e6: pq.Microsecond, 1e9: pq.Nanosecond}[c.perSecond]
	return pq.TimestampAdjusted(unit, c.form == 0)
}

func (c clock) instant(v pq.Value) instant.Instant {
	count := integerOf(v)
	if c.perSecond == 0 {
		return instant.Instant{Sec: count * secondsPerDay, Form: c.form}
	}
	seconds, rest := count/c.perSecond, count%c.perSecond
	if rest < 0 {
		seconds, rest = seconds-1, rest+c.perSecond
	}
	return instant.Instant{Sec: seconds, Nsec: int32(rest * (1e9 / c.perSecond)), Form: c.form}
}

// value drops whatever the type cannot hold.
func (c clock) value(at instant.Instant) pq.Value {
	if c.perSecond == 0 {
		return pq.Int32Value(int32(at.Date().Sec / secondsPerDay))
	}
	return pq.Int64Value(at.Sec*c.perSecond + int64(at.Nsec)/(1e9/c.perSecond))
}

// clockSurvey finds the type for some instants.
type clockSurvey struct {
	hasZoned, hasLocal, hasDates bool
	hasMicros, hasNanos          bool
	hasDistant                   bool // some are beyond the years 1678 to 2261, which nanoseconds reach
}

func (s *clockSurvey) add(at instant.Instant) {
	const reach = math.MaxInt64/int64(time.Second) - 1
	s.hasZoned, s.hasLocal = s.hasZoned || !at.LacksZone(), s.hasLocal || at.IsClockReading()
	s.hasDates = s.hasDates || at.Form&instant.DateOnly != 0
	s.hasMicros, s.hasNanos = s.hasMicros || at.Nsec%1e6 != 0, s.hasNanos || at.Nsec%1e3 != 0
	s.hasDistant = s.hasDistant || at.Sec > reach || at.Sec < -reach
}

func (s *clockSurvey) clock() clock {
	c := clock{perSecond: 1e3}
	switch {
	case s.hasNanos && !s.hasDistant:
		c.perSecond = 1e9
	case s.hasMicros:
		c.perSecond = 1e6
	}
	switch {
	case s.hasZoned:
	case s.hasLocal:
		c.form = instant.Zoneless
	case s.hasDates:
		c = clock{form: dateForm}
	}
	return c
}
