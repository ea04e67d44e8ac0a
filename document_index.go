package obsjson

import (
	"slices"

	"github.com/obsjson/obsjson/internal/syntax"
)

// readIndex reads an "index" that did not take the fast path.
func (r *reader) readIndex() error {
	if r.index.explicit {
		return nil
	}
	n, err := r.optional(roleIndex)
	if err != nil || !n.Exists() {
		return err
	}
	x := &r.index
	x.explicit, x.flat = true, arrayDepth(n) < 2
	switch {
	case n.Kind() != syntax.Array:
		key, err := readKey(n)
		x.lists = [][]uint32{{key}}
		return err
	case n.Len() == 0:
		return nil
	case x.flat:
		keys, err := readKeys(n)
		x.lists = [][]uint32{keys}
		return err
	}
	x.lists = make([][]uint32, n.Len())
	for i, item := range n.Items() {
		if x.lists[i], err = readKeys(item); err != nil {
			return err
		}
	}
	return nil
}

func readKeys(n syntax.Node) (keys []uint32, err error) {
	if n.Kind() != syntax.Array {
		return nil, n.Mismatch("an array of keys")
	}
	keys = make([]uint32, n.Len())
	for i, item := range n.Items() {
		if keys[i], err = readKey(item); err != nil {
			return nil, err
		}
	}
	return keys, nil
}

func readKey(n syntax.Node) (uint32, error) {
	key, ok := n.Whole()
	if !ok || key < 0 {
		return 0, n.Mismatch("a key: the position of a feature's value, from 0")
	}
	return uint32(key), nil
}

// reading says which of a document's open questions take their second answer (docs/format.md,
// "Brackets" and "Members"). The zero value gives each its first.
type reading struct {
	severalIntervals  bool // and not one slot
	severalRings      bool // and not one polygon
	arraysAreUserData bool // and not features
	oneArrayResult    bool // and not several results
}

// readings lists them all in order of preference: the later a field, the later it is set.
var readings = func() (all [16]reading) {
	for i := range all {
		all[i] = reading{i&1 != 0, i&2 != 0, i&4 != 0, i&8 != 0}
	}
	return all
}()

// takesSecond reports whether the feature is read as several values, where it could be one.
func (c reading) takesSecond(feature role) bool {
	return feature == roleDatation && c.severalIntervals || feature == roleLocation && c.severalRings
}

// resolve finds the first reading that the counts allow. There are at most sixteen.
func (r *reader) resolve(l *Ilist, list *listing) error {
	var first *misfit
	for _, choice := range &readings {
		features, ok := r.featuresFor(choice, list)
		if !ok {
			continue
		}
		rows := l.results.len()
		if choice.oneArrayResult {
			rows = 1
		}
		problem := r.index.apply(features, rows)
		if problem == nil {
			return r.adopt(l, choice, features, list)
		}
		if first == nil {
			first = problem
		}
	}
	return r.misfitFault(first)
}

// featuresFor returns the features as a reading has them, if the document can be read so.
func (r *reader) featuresFor(choice reading, list *listing) (features []feature, ok bool) {
	results := &r.defined[roleResult]
	isArray := r.packed[roleResult].len() > 0 && (!results.node.Exists() || results.node.Kind() == syntax.Array)
	switch {
	case choice.arraysAreUserData && len(list.possible) == 0:
		return nil, false
	case choice.oneArrayResult && (!isArray || r.isCompact || choice.arraysAreUserData):
		return nil, false // the last two together would pass off a short list of results as one
	}
	features = list.features
	for _, role := range featureRoles {
		if !choice.takesSecond(role) {
			continue
		}
		second := list.second[role]
		if second.len() < 2 {
			return nil, false
		}
		features = slices.Clone(features)
		features[findFeature(features, roleKeys[role])].values = second
	}
	if !choice.arraysAreUserData && len(list.possible) > 0 {
		features = inDefaultOrder(slices.Concat(features, list.possible))
	}
	return features, !choice.oneArrayResult || countVarying(features) == 0
}

func (r *reader) adopt(l *Ilist, choice reading, features []feature, list *listing) error {
	if len(features) > r.parser.Limits.MaxFeatures {
		return r.parser.Limits.TooManyFeatures(r.start)
	}
	l.fixed = features
	if !choice.arraysAreUserData && len(list.possible) > 0 {
		r.findings = append(r.findings, list.findings...)
		positions := positionsByName(list.possible)
		for i := range r.others {
			if _, taken := positions[r.others[i].key]; taken {
				r.others[i].isTaken = true
			}
		}
	}
	if choice.oneArrayResult {
		n, err := r.node(&r.defined[roleResult])
		if err != nil {
			return err
		}
		if l.results, err = r.values(n, 1, roleResult); err != nil {
			return err
		}
	}
	if r.scrutiny.WantsFindings() && r.index.explicit {
		r.checkExplicit(l)
	}
	return nil
}

func (r *reader) checkExplicit(l *Ilist) {
	if !r.index.usesKeys(l.features(), l.Len()) {
		r.finding(r.defined[roleIndex].at, "found an empty array, which counts as absent")
		return
	}
	if c, found := r.index.contradiction(l.features(), l.Len()); found {
		r.finding(c.offset, "%s and %s are not coupled in the index, which prevails", syntax.Quote(c.first), syntax.Quote(c.second))
	}
}

func (r *reader) misfitFault(problem *misfit) error {
	offset := problem.offset
	if problem.member != roleCoupled {
		n, err := r.node(&r.defined[problem.member])
		if err != nil {
			return err
		}
		for _, step := range problem.path {
			for i, item := range n.Items() {
				if n = item; i == step {
					break
				}
			}
		}
		offset = n.Offset()
	}
	return faultAt(offset, "%s", problem.message)
}
