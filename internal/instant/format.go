package instant

import "encoding/binary"

// String returns the text that Append writes.
func (i Instant) String() string {
	return string(i.Append(make([]byte, 0, longest)))
}

// Append writes the instant as RFC 3339 spells it, less the parts that its form lacks.
func (i Instant) Append(dst []byte) []byte { return new(Run).Append(dst, i) }

// longest is the length of the longest text that Append writes.
const longest = len("2006-01-02T15:04:05.999999999+07:00")

// Append is Instant.Append.
func (r *Run) Append(dst []byte, at Instant) []byte {
	start := len(dst)
	if cap(dst)-start >= longest {
		return dst[:start+r.put((*[longest]byte)(dst[start:cap(dst)]), at)]
	}
	var room [longest]byte
	return append(dst, room[:r.put(&room, at)]...)
}

// put is Append into a fixed space. It returns the length.
func (r *Run) put(room *[longest]byte, at Instant) int {
	leap := int64(at.Form / Leap & 1)
	local := at.Sec + int64(at.Offset)*60 - leap
	if uint64(local-r.days*86400) >= 86400 || r.date[0] == 0 {
		r.setDate((local+shiftedEpoch*86400)/86400 - shiftedEpoch)
	}
	if *(*[dateLength]byte)(room[:]) = r.date; at.Form&DateOnly != 0 {
		return dateLength
	}
	room[dateLength] = 'T'
	binary.LittleEndian.PutUint64(room[dateLength+1:], clockText(uint32(local-r.days*86400), uint32(leap)))
	n := len("2006-01-02T15:04:05")
	if at.Nsec != 0 {
		n += putFraction((*[10]byte)(room[n:]), uint32(at.Nsec))
	}
	switch {
	case at.Form&Zoneless != 0:
		return n
	case at.Offset == 0:
		room[n] = 'Z'
		return n + 1
	}
	putOffset((*[6]byte)(room[n:]), at.Offset)
	return n + 6
}

func (r *Run) setDate(days int64) {
	year, month, day := civilDate(uint32(days + shiftedEpoch))
	r.days, r.date[4], r.date[7] = days, '-', '-'
	putTwoDigits(r.date[0:2], year/100)
	putTwoDigits(r.date[2:4], year%100)
	putTwoDigits(r.date[5:7], month)
	putTwoDigits(r.date[8:10], day)
}

// civilDate is the inverse of daysSince1970, for days counted from the shifted epoch.
func civilDate(days uint32) (year, month, day uint32) {
	quarters := 4*days + 3
	century := quarters / 146097
	quarters = quarters%146097 | 3
	year = century*100 + quarters/1461 - 400
	dayOfYear := quarters % 1461 / 4
	month = (5*dayOfYear + 2) / 153
	day = dayOfYear - (153*month+2)/5 + 1
	if month >= 10 {
		return year + 1, month - 9, day
	}
	return year, month + 3, day
}

// clockText returns hh:mm:ss, with the first byte lowest.
func clockText(seconds, leap uint32) uint64 {
	minutes, hours := seconds/60, seconds/3600
	parts := uint64(hours) | uint64(minutes-hours*60)<<24 | uint64(seconds-minutes*60+leap)<<48
	tens := parts * 103 >> 10 & 0x000f00000f00000f // each / 10
	return tens | (parts-tens*10)<<8 | clockPattern
}

func putTwoDigits(dst []byte, n uint32) {
	tens := n * 103 >> 10 // n/10 for n below 100
	dst[1], dst[0] = byte('0'+n-tens*10), byte('0'+tens)
}

// putFraction writes a point and the digits up to the last that is not 0, and returns their length.
func putFraction(room *[10]byte, nsec uint32) (length int) {
	room[0] = '.'
	for length = 1; nsec > 0; length++ {
		room[length], nsec = byte('0'+nsec/1e8), nsec%1e8*10
	}
	return length
}

func putOffset(room *[6]byte, minutes int16) {
	if room[0], room[3] = '+', ':'; minutes < 0 {
		room[0], minutes = '-', -minutes
	}
	putTwoDigits(room[1:3], uint32(minutes)/60)
	putTwoDigits(room[4:6], uint32(minutes)%60)
}
