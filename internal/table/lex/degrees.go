package lex

import (
	"math"
	"strings"
)

// degreesPattern matches 52.4, 110.75° W and 52°24'30"N at the start of a text.
var degreesPattern = LazyPattern(`^(?i)(?:([NSEW]) ?)?([-+−]?\d+(?:[.,]\d+)?)(?: ?(?:°|º|deg(?:rees)?))?` +
	`(?: ?(\d+(?:[.,]\d+)?) ?['′](?: ?(\d+(?:[.,]\d+)?) ?(?:"|″|''))?)?(?: ?(north|south|east|west|[NSEW])\b)?`)

// Degrees is a longitude or a latitude as a text has it.
type Degrees struct {
	Value float64 // east or north
	Side  byte    // 'n', 's', 'e' or 'w' if the text names one, and else 0
}

// CutDegrees reads the degrees with which a text starts, and returns what follows them.
func CutDegrees(text string) (d Degrees, rest string, ok bool) {
	parts := degreesPattern().FindStringSubmatch(text)
	if parts == nil {
		return d, text, false
	}
	d.Value, _ = LooseNumber(parts[2])
	minutes, _ := LooseNumber(parts[3])
	seconds, _ := LooseNumber(parts[4])
	d.Value += math.Copysign(minutes/60+seconds/3600, d.Value)
	if side := strings.ToLower(parts[1] + parts[5]); side != "" {
		if d.Side = side[0]; d.Side == 's' || d.Side == 'w' {
			d.Value = -math.Abs(d.Value)
		}
	}
	return d, text[len(parts[0]):], minutes < 60 && seconds < 60
}

// Side returns 'n', 's', 'e' or 'w' for a cell that names a hemisphere, and else 0.
func Side(cell []byte) byte {
	if len(cell) <= len("north") && (len(cell) == 1 && strings.IndexByte("nsewNSEW", cell[0]) >= 0 ||
		compassWords.Has(strings.ToLower(string(cell)))) {
		return cell[0] | 0x20
	}
	return 0
}
