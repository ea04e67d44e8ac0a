package main

import (
	"errors"
	"strings"
	"time"

	"github.com/obsjson/obsjson"
)

// This file matches the values of --where.

// featureTest is every --where on one feature.
type featureTest struct {
	feature string
	lists   []string        // what follows each "="
	met     map[string]bool // the lists and their items that matched a value
}

func (s *selection) addTest(text string) error {
	feature, list, ok := strings.Cut(text, "=")
	if !ok || feature == "" {
		return errors.New("expected FEATURE=VALUE, such as location=Lyon")
	}
	test := find(s.where, func(t *featureTest) bool { return t.feature == feature })
	if test == nil {
		s.where = append(s.where, featureTest{feature: feature, met: map[string]bool{}})
		test = &s.where[len(s.where)-1]
	}
	test.lists = append(test.lists, list)
	return nil
}

// condition passes the values that a list names. A list is first taken whole, as a name may have a comma.
func (t featureTest) condition(values []obsjson.ESValue) obsjson.Condition {
	var wanted []obsjson.ESValue
	want := func(text string) {
		isMeant := meaning(text)
		for _, v := range values {
			if isMeant(v) {
				wanted, t.met[text] = append(wanted, v), true
			}
		}
	}
	for _, list := range t.lists {
		if want(list); strings.Contains(list, ",") && !t.met[list] {
			for item := range strings.SplitSeq(list, ",") {
				want(item)
			}
		}
	}
	return obsjson.HasValue(t.feature, wanted...)
}

// meaning returns a test of whether a value is what the user typed: its name, its text, its property's type, or its
// content, as JSON or as view shows it.
func meaning(text string) func(obsjson.ESValue) bool {
	var content obsjson.ESValue
	isJSON := content.UnmarshalJSON([]byte(text)) == nil
	moment := obsjson.Instant(text)
	return func(v obsjson.ESValue) bool {
		if name := v.Name(); name != "" && name == text {
			return true
		}
		bare := v.Named("")
		if own, isText := v.Text(); isText {
			return own == text
		}
		if p, isProperty := v.Property(); isProperty {
			return p.Type == text || readable(bare) == text
		}
		switch {
		case bare.IsNull():
			return v.IsNull() && (text == "" || text == "null")
		case v.Kind() == obsjson.KindNamed:
			return isJSON && bare.Compare(content) == 0
		case moment.Err() == nil && len(text) == len(time.DateOnly): // the whole day, and not just its midnight
			starts := bare.InstantTexts()
			return starts != nil && strings.HasPrefix(starts[0], text)
		case moment.Err() == nil:
			return bare.Compare(moment) == 0
		}
		return isJSON && bare.String() == content.String()
	}
}
