package instant

// String returns the text that Append writes.
func (i Instant) String() string {
	return string(i.Append(make([]byte, 0, 35)))
}

// Append writes the instant as RFC 3339 spells it, less the parts that its form lacks.
func (i Instant) Append(dst []byte) []byte {
	local := uint64(i.Sec + int64(i.Offset)*60 + shiftedEpoch*86400)
	var leap uint32
	if i.Form&Leap != 0 {
		local, leap = local-1, 1
	}
	year, month, day := civilDate(uint32(local / 86400))
	clock := uint32(local % 86400)

	dst = append(dst, "0000-00-00"...)
	date := dst[len(dst)-10:]
	putTwoDigits(date[0:2], year/100)
	putTwoDigits(date[2:4], year%100)
	putTwoDigits(date[5:7], month)
	putTwoDigits(date[8:10], day)
	if i.Form&DateOnly != 0 {
		return dst
	}
	dst = append(dst, "T00:00:00"...)
	putClock(dst[len(dst)-8:], clock, leap)
	if i.Nsec != 0 {
		dst = appendFraction(dst, i.Nsec)
	}
	switch {
	case i.Form&Zoneless != 0:
		return dst
	case i.Offset == 0:
		return append(dst, 'Z')
	}
	return appendOffset(dst, i.Offset)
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

// putClock fills in the digits of hh:mm:ss.
func putClock(dst []byte, seconds, leap uint32) {
	minutes := seconds / 60
	putTwoDigits(dst[6:8], seconds-minutes*60+leap)
	putTwoDigits(dst[3:5], minutes%60)
	putTwoDigits(dst[0:2], minutes/60)
}

func putTwoDigits(dst []byte, n uint32) {
	tens := n * 103 >> 10 // n/10 for n below 100
	dst[1], dst[0] = byte('0'+n-tens*10), byte('0'+tens)
}

func appendFraction(dst []byte, nsec int32) []byte {
	dst = append(dst, '.')
	for scale := int32(1e8); nsec > 0; scale /= 10 {
		dst = append(dst, byte('0'+nsec/scale))
		nsec %= scale
	}
	return dst
}

func appendOffset(dst []byte, minutes int16) []byte {
	dst = append(dst, "+00:00"...)
	offset := dst[len(dst)-6:]
	if minutes < 0 {
		offset[0], minutes = '-', -minutes
	}
	putTwoDigits(offset[1:3], uint32(minutes/60))
	putTwoDigits(offset[4:6], uint32(minutes%60))
	return dst
}
