package obsjson

import (
	"slices"
	"strconv"
	"strings"

	"github.com/obsjson/obsjson/internal/note"
	"github.com/obsjson/obsjson/internal/syntax"
)

// operator is how a test compares.
type operator string

const (
	isOneOf  operator = "="
	isNoneOf operator = "!="
)

// featureTest is one comparison of Selection.Where, or all its tests with "=" or with "!=" on one feature.
type featureTest struct {
	feature  string
	operator operator
	bound    ESValue         // of a comparison
	lists    []string        // what follows each "=" or "!="
	met      map[string]bool // the lists and their items that matched a value
}

// cutTest looks for "=" first, so that the name of a feature such as "PM<2.5" may stand before one.
func cutTest(text string) (feature string, op operator, operand string) {
	start := strings.Index(text, "=")
	if start < 0 {
		start = strings.IndexAny(text, "<>")
	}
	if start < 0 {
		return "", "", ""
	}
	end := start + 1
	if text[start] == '=' && start > 0 && strings.ContainsAny(text[start-1:start], "!<>") {
		start--
	}
	if feature, op, operand = text[:start], operator(text[start:end]), text[end:]; op != isOneOf {
		return strings.TrimSpace(feature), op, strings.TrimSpace(operand)
	}
	return feature, op, operand
}

func (s *Selector) addTest(text string) error {
	feature, op, operand := cutTest(text)
	if feature == "" {
		return invalidf("expected FEATURE=VALUE, such as location=Lyon, or a test such as flag!=bad or result>=0")
	}
	if op != isOneOf && op != isNoneOf {
		bound, err := parseValue([]byte(operand), syntax.JSON, KindNamed, defaultLimits)
		if number, looseErr := strconv.ParseFloat(operand, 64); err != nil && looseErr == nil { // such as .5 or +1
			bound = Float(number)
		}
		if !bound.counts() {
			return invalidf("found %s after %s, expected a number; for times, use %s and %s", syntax.Quote(operand), op,
				note.Since, note.Until)
		}
		s.where = append(s.where, featureTest{feature: feature, operator: op, bound: bound})
		return nil
	}
	at := slices.IndexFunc(s.where, func(t featureTest) bool { return t.feature == feature && t.operator == op })
	if at < 0 {
		at, s.where = len(s.where), append(s.where, featureTest{feature: feature, operator: op, met: map[string]bool{}})
	}
	s.where[at].lists = append(s.where[at].lists, operand)
	return nil
}

func (t featureTest) condition(l *Ilist, notes *note.Collector) Condition {
	if at := findFeature(l.features(), t.feature); at >= 0 {
		return Condition{feature: t.feature, value: t.over(&l.features()[at].values, notes)}
	}
	if t.feature != keyResult && t.feature != l.ResultName() { // so it is null in every row
		null := columnOf(ESValue{})
		passes := t.over(&null, notes)(ESValue{})
		return Where(func(Row) bool { return passes })
	}
	passes := t.over(l.results(), notes)
	return Where(func(row Row) bool { return passes(row.Result()) })
}

// over returns the test for the values of one document.
func (t featureTest) over(values *column, notes *note.Collector) func(ESValue) bool {
	if t.lists != nil {
		named := t.named(values)
		return func(v ESValue) bool { return named[v] == (t.operator == isOneOf) }
	}
	if values.contains(func(v ESValue) bool { return !v.counts() && !v.IsNull() }) {
		notes.At(note.AtMember(t.feature)).Warnf("the test %s%s%v leaves out the values that are no plain numbers",
			printable(t.feature), t.operator, t.bound)
	}
	takesEqual := len(t.operator) == 2
	return func(v ESValue) bool {
		order := v.Compare(t.bound)
		return v.counts() && (order == 0 && takesEqual || order != 0 && order < 0 == (t.operator[0] == '<'))
	}
}

// named returns the values that the lists name. A list is first taken whole, as a name may have a comma.
func (t featureTest) named(values *column) map[ESValue]bool {
	named := map[ESValue]bool{}
	want := func(text string) {
		isMeant := meaning(text)
		for i := range values.len() {
			if v := values.at(i); isMeant(v) {
				named[v], t.met[text] = true, true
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
	return named
}

func (t featureTest) warnOfUnmet(notes *note.Collector) {
	say := notes.At(note.AtMember(t.feature)).Warnf
	if t.operator == isNoneOf { // it may be misspelt, but a clean file has no "bad" either
		say = notes.At(note.AtMember(t.feature)).Notef
	}
	for _, list := range t.lists {
		unmet := slices.DeleteFunc(strings.Split(list, ","), func(item string) bool { return t.met[item] })
		if len(unmet) > 0 && !t.met[list] {
			say("no %s is %s; %s lists what there is", t.feature, syntax.QuoteAll(unmet), note.Summarize)
		}
	}
}

// meaning returns a test of whether a value is what the user typed: its name, its text, its property's type, or its
// content, as JSON or as Readable spells it.
func meaning(text string) func(ESValue) bool {
	content, err := parseValue([]byte(text), syntax.JSON, KindNamed, defaultLimits)
	isJSON, moment := err == nil, Instant(text)
	return func(v ESValue) bool {
		if v.name != "" && v.name == text {
			return true
		}
		bare := v.Named("")
		if own, isText := v.Text(); isText {
			return own == text
		}
		if p, isProperty := v.Property(); isProperty {
			return p.Type == text || bare.Readable() == text
		}
		switch {
		case bare.IsNull():
			return v.IsNull() && (text == "" || text == "null")
		case v.kind == KindNamed:
			return isJSON && bare.Compare(content) == 0
		case moment.isDate():
			return bare.day() == moment
		case moment.Err() == nil:
			return bare.Compare(moment) == 0
		}
		return isJSON && bare.String() == content.String()
	}
}
