package obsjson

import (
	"math"
	"regexp"
	"strings"
	"sync"

	"github.com/obsjson/obsjson/internal/note"
	"github.com/obsjson/obsjson/internal/syntax"
)

// This file notices a plain mean of directions, where that of 359° and 1° would be 180°.

// directionSigns is what the numbers of a property show, of which a plain mean or median was taken.
type directionSigns struct {
	isSeen     bool
	most       float64
	isOffScale bool // some number is not from 0 to 360
	wraps      bool // see hasWrap
}

func (s *directionSigns) see(t *tally) {
	if t.count > 0 {
		s.isSeen, s.isOffScale = true, s.isOffScale || t.least < 0 || t.most > 360 || t.bigs() != nil
		s.most, s.wraps = max(s.most, t.most), s.wraps || t.traits&hasWrap != 0
	}
}

// directionPatterns match the names of directions, and the units of angles, in lower case.
var directionPatterns = sync.OnceValues(func() (name, unit *regexp.Regexp) {
	return regexp.MustCompile(`direction|bearing|heading|azimuth|dir($|[^a-z])|(^|[^a-z])(wd|dd|drct|cog)($|[^a-z])`),
		regexp.MustCompile(`^(°|º|ø|deg|degrees?|grad|rad)([ _]?(t|true|n|north))?$`)
})

// suggestDirections goes by the name, or in any language by numbers that use the scale of 0 to 360 and never leave it.
func (s *directionSigns) suggestDirections(property ESValue) bool {
	if !s.isSeen {
		return false
	}
	p, _ := property.Property()
	name, unit := directionPatterns()
	isAngle := unit.MatchString(strings.ToLower(p.Unit))
	switch {
	case p.Unit != "" && !isAngle:
		return false
	case name.MatchString(strings.ToLower(p.Type + " " + property.name)):
		return true
	}
	return !s.isOffScale && (isAngle && s.most > 180 || s.wraps && s.most > 340)
}

// fullTurn is a whole circle in the property's unit.
func fullTurn(property ESValue) float64 {
	if p, _ := property.Property(); p.Unit == "rad" || strings.HasPrefix(p.Unit, "radian") {
		return 2 * math.Pi
	}
	return 360
}

func (p *propertyPlans) noteDirections(notes *note.Collector) {
	var names nameSet
	for i := range p.plans {
		if plan := &p.plans[i]; plan.signs.suggestDirections(plan.property) {
			names.add(typeOrName(plan.property, keyResult))
		}
	}
	if names.names != nil {
		notes.At(note.AtMember(KeyProperty)).Warnf("a plain mean or median is wrong for what look like directions, "+
			"as that of 359 and 1 is 180: %s; use %s", syntax.QuoteAll(names.names), note.Direction)
	}
}
