package instant

import "time"

// Hour returns the start and the end of the hour on the clock that t is in, in its zone. An hour that
// the clocks repeat counts twice.
func Hour(t time.Time) (start, end time.Time) {
	_, minute, second := t.Clock()
	start = t.Add(-time.Duration(minute*60+second)*time.Second - time.Duration(t.Nanosecond()))
	end = start.Add(time.Hour)
	// Some zones change their clocks by half an hour.
	changed, changes := t.ZoneBounds()
	if !changed.IsZero() && changed.After(start) {
		start = changed
	}
	if !changes.IsZero() && changes.Before(end) && changes.After(t) {
		end = changes
	}
	return start, end
}

// StartOfDay returns the first moment of a date, which may be out of range as in [time.Date]. That
// function gives no sure answer where the clocks change at midnight.
func StartOfDay(year int, month time.Month, day int, zone *time.Location) time.Time {
	const longestChange = 24 * time.Hour
	midnight := time.Date(year, month, day, 0, 0, 0, 0, time.UTC)
	var start time.Time
	found := false
	for _, near := range [...]time.Duration{-longestChange, longestChange} {
		_, offset := midnight.Add(near).In(zone).Zone()
		t := midnight.Add(-time.Duration(offset) * time.Second).In(zone)
		_, actual := t.Zone()
		changed, _ := t.ZoneBounds()
		skipsMidnight := actual > offset && changed.Unix()+int64(actual) >= midnight.Unix()
		if skipsMidnight {
			t = changed
		}
		if (actual == offset || skipsMidnight) && (!found || t.Before(start)) {
			start, found = t, true
		}
	}
	return start
}

// Multiple returns the span of the given length that t is in, among those that start at 1970 in UTC.
func Multiple(t time.Time, length time.Duration) (start, end time.Time) {
	// Truncate counts from the year 1, so t is first moved by what that leaves over at 1970.
	epoch := time.Unix(0, 0)
	shift := epoch.Sub(epoch.Truncate(length))
	start = t.Add(-shift).Truncate(length).Add(shift)
	return start, start.Add(length)
}
