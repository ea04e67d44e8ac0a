package packed

import "math"

// This file works out how much memory a list may take, for one that is not to be unpacked under the limit at hand.

// Need is the memory that unpacking a list takes, in bytes. It is an upper bound for what our own writer makes.
type Need struct {
	Length  int64
	Kept    int64 // for the values
	Scratch int64 // the lists of a document share this
	// IsRich means that the values are more than numbers, instants or points, so that the caller makes each on its own.
	IsRich      bool
	LongestText int64 // with its name
}

// NeedOf goes by the list's shape and length. Only texts have to be read, for which it takes at most the allowance.
// It counts a usual length for those that it cannot reach so.
func NeedOf(data []byte, allowance int, hasIndex bool) (need Need) {
	const usualText = 64
	if len(data) == 0 {
		return need
	}
	n, shape := int64(min(Length(data), math.MaxInt32)), data[0]&^namedShape
	each := map[byte]int64{numbersShape: 8, seriesShape: 8 + 4, instantsShape: 16, intervalsShape: 32, pointsShape: 16,
		altitudesShape: 24}[shape]
	// A stream of integers for the whole list, and the lists of numbers that nest within one piece.
	need = Need{Length: n, Kept: n * each, Scratch: 8*n + 64*min(n, longestPiece)}
	switch {
	case shape == seriesShape && hasIndex: // the sorted results, and the starts of up to four series for each
		need.Scratch += 32 * n
	case shape == seriesShape, shape == pointsShape, shape == altitudesShape:
		need.Scratch += 8 * n
	}
	var lists int64 // of texts
	for _, has := range [...]bool{shape == textsShape, data[0]&namedShape != 0} {
		if has {
			lists++
		}
	}
	if need.IsRich = lists > 0 || shape == intervalsShape || shape == altitudesShape; lists == 0 {
		return need
	}
	u := NewUnpacker(allowance)
	defer u.Release()
	_, _ = u.List(data, 0) // what it has measured before any error is enough
	unread := lists - u.measured.lists
	need.Kept += lists*16*n + u.measured.bytes + unread*usualText*n
	need.Scratch += 8*n + 8*textBlock
	need.LongestText = u.measured.longest + unread*usualText
	return need
}

// textMeasure is what an Unpacker has learnt of texts from their lengths.
type textMeasure struct {
	lists, bytes int64
	longest      int64 // the sum of the longest of each list
}
