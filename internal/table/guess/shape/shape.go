// Package shape guesses where JSON has the rows of a table. It weighs every list and object that could hold them by
// whether it has a time, and by how many measurements.
package shape

import (
	"cmp"
	"slices"
	"strings"

	"github.com/obsjson/obsjson/internal/syntax"
	"github.com/obsjson/obsjson/internal/table/lex"
	"github.com/obsjson/obsjson/internal/table/mapping"
	"github.com/obsjson/obsjson/internal/table/records"
	"github.com/obsjson/obsjson/internal/table/tally"
)

// Finder looks at the first items of an input.
type Finder struct {
	items      int
	isOwn      bool
	emptyList  string // the path of the first
	candidates []*candidate
	byPath     map[[2]string]*candidate // and shape
	keys       map[string]*meaning
}

// candidate is a place that could have the rows.
type candidate struct {
	mapping.Records
	parent *candidate // the nearest object around it, or nil
	content
	ownCells float64 // those that are in no object within
	// isRepeated is false of a single object, such as an envelope.
	isRepeated bool
}

// content is what some rows have.
type content struct {
	cells        float64 // of measurements
	hasTime      bool
	hasOwnTime   bool // it is not in an object within
	hasValue     bool // a key such as "value" has the measurement
	hasListOfOwn bool // a list stands somewhere within
}

func (c *content) add(other content, weight float64) {
	c.cells += weight * other.cells
	c.hasTime, c.hasOwnTime, c.hasValue = c.hasTime || other.hasTime, c.hasOwnTime || other.hasOwnTime, c.hasValue ||
		other.hasValue
}

const (
	mostItems   = 200 // of the outermost ones
	sampleSize  = 24  // of any other list or object
	longestPath = 1024
)

// Add looks at an item, and reports whether it wants another. It keeps no node.
func (f *Finder) Add(item records.Item) bool {
	if f.items++; f.items == 1 {
		f.byPath, f.keys = map[[2]string]*candidate{}, map[string]*meaning{}
		f.isOwn = !item.IsFeature && item.Node.Kind() == syntax.Object && IsOwnRow(item.Node)
		if f.isOwn && (item.IsInList || item.Node.Member("datation").Exists()) {
			return false
		}
	}
	at := spot{weight: 1, isRepeated: item.IsInList}
	if item.IsFeature {
		item.Node, at.path = item.Node.Get("properties"), records.Properties
	}
	if item.Node.Exists() {
		f.visit(item.Node, at)
	}
	return f.items < mostItems
}

// Found is a guess.
type Found struct {
	mapping.Records
	// IsLone means that the input is one document.
	IsLone bool
	// HasTime and HasMeasurement are what the rows have, if only by inheritance.
	HasTime, HasMeasurement bool
	// Rivals are the paths of other lists that have both.
	Rivals []string
}

// Best returns the likeliest place, or the one at a path if that is not nil.
func (f *Finder) Best(path *string) Found {
	found, all := Found{IsLone: f.items == 1}, f.candidates
	if path != nil {
		found.Path, all = *path, tally.Best(all, func(c *candidate) int { return c.fits(*path) })
	}
	for _, c := range all {
		c.isRepeated = c.isRepeated || !found.IsLone && c.parent == nil
	}
	var best *candidate
	for _, c := range all {
		if (path != nil || c.isEligible()) && (best == nil || slices.Compare(c.rank(), best.rank()) > 0) {
			best = c
		}
	}
	if best != nil {
		found.Records, found.HasTime, found.HasMeasurement = best.Records, best.isTimed(), best.cells > 0
	}
	switch {
	case path != nil:
		found.Path = *path
		return found
	case f.isOwn && (!found.IsLone || !found.HasTime || found.Path == "" || !best.isRepeated):
		return Found{Records: mapping.Records{Shape: mapping.ObsJSON}, IsLone: found.IsLone, HasMeasurement: true}
	case found.IsLone && !found.HasMeasurement && f.emptyList != "" &&
		!strings.HasPrefix(f.emptyList, records.Properties):
		// An answer with no rows.
		return Found{Records: mapping.Records{Path: f.emptyList}, IsLone: true, HasMeasurement: true}
	case found.Path == records.Properties && found.Shape == "":
		found.Path = ""
	}
	for _, c := range all {
		if best != nil && c.hasTime && c.cells > 0 && c.isRepeated && !isWithin(c.Path, best.Path) &&
			!isWithin(best.Path, c.Path) &&
			!slices.ContainsFunc(found.Rivals, func(rival string) bool { return isWithin(c.Path, rival) }) {
			found.Rivals = append(found.Rivals, c.Path)
		}
	}
	// A message may have a list with times of its own, such as that of the gateways which heard it.
	if root := tally.At(all, 0); best != nil && best.isRepeated && root != best && !root.isRepeated && root.hasTime &&
		root.cells > 2 {
		found.Rivals = append(found.Rivals, cmp.Or(root.Path, "/"))
	}
	return found
}

func isWithin(path, outer string) bool { return strings.HasPrefix(path+"/", outer+"/") }

// fits is 2 if the candidate is at a path, 1 if it is but for how lists and keys are passed, and else 0.
func (c *candidate) fits(path string) int {
	keys := func(path string) []string {
		return slices.DeleteFunc(strings.Split(path, "/"), func(token string) bool {
			return token == mapping.Every ||
				lex.AllDigits(token)
		})
	}
	own, wanted := strings.Split(c.Path, "/"), strings.Split(path, "/")
	if slices.EqualFunc(own, wanted, func(a, b string) bool {
		return a == b || a == mapping.Every ||
			b == mapping.Every
	}) {
		return 2
	}
	return tally.If(slices.Equal(keys(c.Path), keys(path)) && len(own) < len(wanted))
}

func (c *candidate) isTimed() bool { return c.hasTime || c.parent != nil && c.parent.isTimed() }

// outerCells returns the most measurements that an object around the candidate has, if that has a time to be a row by.
func (c *candidate) outerCells() (cells float64) {
	for outer := c.parent; outer != nil; outer = outer.parent {
		if outer.isTimed() {
			cells = max(cells, outer.cells)
		}
	}
	return cells
}

// isEligible is false of an object that is only a part of a row, as one with a message's metadata is.
func (c *candidate) isEligible() bool {
	switch {
	case c.parent == nil:
		return true
	case c.Shape == mapping.Values && !c.hasTime:
		return false
	case !c.isRepeated:
		return c.hasOwnTime && !c.parent.isRepeated && !c.parent.hasOwnTime && 2*c.cells >= c.outerCells() &&
			c.cells >= c.parent.cells-c.parent.ownCells
	}
	return c.cells > 0 && (c.hasTime || c.Shape == "" || !c.isTimed() && !c.parent.isRepeated)
}

// rank orders the candidates. The first difference decides: measurements with a time, a list of readings, more
// measurements, and then the deeper.
func (c *candidate) rank() []int {
	weight := c.cells
	switch {
	case c.hasTime && c.isRepeated && c.parent != nil:
		weight *= 2
	case !c.isRepeated && c.parent != nil:
		weight *= 2 // see isEligible
	case c.hasListOfOwn && !c.isRepeated && !c.hasOwnTime:
		weight = min(weight, 0.5) // an envelope's numbers are about the answer
	}
	isReading := c.hasValue && c.isRepeated && (c.parent == nil || !c.parent.hasValue || !c.parent.isRepeated)
	return []int{tally.If(c.cells > 0 && c.isTimed()), tally.If(isReading && c.cells > 0), int(min(weight*4, 1<<30)),
		tally.If(c.cells > 0) * len(c.Path)}
}

// spot is where a visit has come.
type spot struct {
	path       string
	parent     *candidate
	owner      syntax.Node // the object of which the node is a member
	weight     float64     // how many nodes this one stands for
	isRepeated bool
	hasKeyTime bool
}

// at returns the candidate of a shape at a spot.
func (f *Finder) at(s spot, shape mapping.Shape) *candidate {
	const most = 2000
	c := f.byPath[[2]string{s.path, string(shape)}]
	if c == nil {
		c = &candidate{Records: mapping.Records{Path: s.path, Shape: shape}, parent: s.parent}
		if len(f.candidates) < most {
			f.candidates, f.byPath[[2]string{s.path, string(shape)}] = append(f.candidates, c), c
		}
	}
	c.isRepeated = c.isRepeated || s.isRepeated || shape != ""
	if c.hasTime = c.hasTime || s.hasKeyTime; c.isRepeated && s.parent != nil &&
		(shape != mapping.Values || s.hasKeyTime) {
		for outer := s.parent; outer != nil && !outer.hasListOfOwn; outer = outer.parent {
			outer.hasListOfOwn = true
		}
	}
	return c
}

// visit returns what a node gives to the row that it is a member of.
func (f *Finder) visit(n syntax.Node, s spot) content {
	switch {
	case len(s.path) > longestPath:
	case n.Kind() == syntax.Object:
		return f.visitObject(n, s)
	case n.Kind() == syntax.Array && isArrays(n):
		f.visitArrays(n, s)
	case n.Kind() == syntax.Array && n.Len() == 0:
		f.emptyList = cmp.Or(f.emptyList, s.path)
	case n.Kind() == syntax.Array && !isContainer(n.First()) && n.First().Kind() != syntax.Null && s.parent != nil:
		f.at(s, mapping.Values).add(content{cells: float64(n.Len() * tally.If(isNumber(n.First())))}, s.weight)
	case n.Kind() == syntax.Array:
		s.weight, s.isRepeated = s.weight*max(1, float64(n.Len())/sampleSize), true
		for i, item := range n.Items() {
			if i == sampleSize {
				break
			}
			if f.visit(item, s); item.Kind() == syntax.Array && f.firstDescribes(item) {
				f.at(s, "").FillDown = true
			}
		}
	}
	return content{}
}

func (f *Finder) visitObject(object syntax.Node, s spot) content {
	c := f.at(s, "")
	own := f.scalarsOf(object)
	c.add(own, s.weight)
	c.ownCells += s.weight * own.cells
	if f.visitColumns(object, s) && !own.hasOwnTime && own.cells == 0 && !s.isRepeated {
		return own
	}
	inner := spot{path: s.path + "/" + mapping.Every, parent: c, owner: object, weight: s.weight, isRepeated: true}
	if inner.hasKeyTime = isKeyedByTime(object); inner.hasKeyTime || !own.hasOwnTime &&
		f.hasLikeMembers(object, s.isRepeated || c.isTimed()) {
		f.visitEvery(object, inner)
		return content{}
	}
	for key, value := range object.Members() {
		if !isContainer(value) || records.IsTypedValue(key.Text(), value) {
			continue
		}
		inner.path, inner.isRepeated = s.path+"/"+mapping.Token(key.Text()), false
		if s.isRepeated && value.Kind() == syntax.Object {
			c.isRepeated = true
		}
		within := f.visit(value, inner)
		within.hasOwnTime, within.hasValue = false, false
		if f.meaningOf(key).isAncillary {
			within.cells = 0
		}
		own.add(within, 1)
		c.add(within, s.weight)
	}
	return own
}

// visitEvery is for an object whose keys are data, such as times or the names of stations.
func (f *Finder) visitEvery(object syntax.Node, s spot) {
	s.weight *= max(1, float64(object.Len())/sampleSize)
	count := 0
	for _, value := range object.Members() {
		if count++; count > sampleSize {
			break
		}
		if isContainer(value) {
			f.visit(value, s)
		} else if s.hasKeyTime {
			f.at(s, mapping.Values).add(content{cells: float64(tally.If(isNumber(value))), hasValue: true}, s.weight)
		}
	}
}

// hasLikeMembers reports whether the lists or objects in an object are several of one kind, each with its own times.
func (f *Finder) hasLikeMembers(object syntax.Node, onlyLists bool) bool {
	const enough = 4
	var first string
	count := 0
	for _, value := range object.Members() {
		if !isContainer(value) || value.Len() == 0 {
			continue
		}
		signature, hasTime, hasList := f.signature(value, 3)
		if first = cmp.Or(first, signature); signature != first || !hasTime || onlyLists && !hasList {
			return false
		}
		if count++; count == enough*sampleSize {
			break
		}
	}
	return count > 1
}

// signature describes a node by its keys and those of its first items, down to a depth.
func (f *Finder) signature(n syntax.Node, depth int) (text string, hasTime, hasList bool) {
	switch {
	case depth == 0 || !isContainer(n) || n.Len() == 0:
		return "", isTime(n, nil), false
	case n.Kind() == syntax.Array:
		text, hasTime, _ = f.signature(n.First(), depth-1)
		return "[" + text, hasTime || n.Len() == 2 && isTime(n.First().Next(), nil), isContainer(n.First())
	case isKeyedByTime(n):
		return "{", true, true
	}
	var keys []string
	for key, value := range n.Members() {
		if keys = append(keys, key.Text()); len(keys) > sampleSize {
			break
		}
		_, own, isList := f.signature(value, depth-1)
		hasTime, hasList = hasTime || own && isContainer(value) || isTime(value, f.meaningOf(key)), hasList || isList
	}
	slices.Sort(keys)
	return "{" + strings.Join(keys, ","), hasTime, hasList
}

// firstDescribes reports whether only the first object of a list says what the others measure.
func (f *Finder) firstDescribes(list syntax.Node) bool {
	if list.Len() < 2 || list.First().Kind() != syntax.Object || list.First().Next().Kind() != syntax.Object {
		return false
	}
	count := 0
	for key, value := range list.First().Members() {
		if count++; count > sampleSize {
			break
		}
		if value.Kind() == syntax.String && f.meaningOf(key).isIdentifier &&
			!list.First().Next().Member(key.Text()).Exists() {
			return true
		}
	}
	return false
}
