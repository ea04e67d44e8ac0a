package obsjson

import (
	"slices"

	"github.com/obsjson/obsjson/internal/keyset"
	"github.com/obsjson/obsjson/internal/syntax"
)

// This file decides which members are features, and reads their values (docs/format.md, "Members"
// and "Brackets").

// indexed reads the features, the results and the index into l.
func (r *reader) indexed(l *Ilist) error {
	list := listing{isCompact: r.isCompact}
	if err := r.readCoupled(); err != nil {
		return err
	}
	if err := r.readFeatures(&list); err != nil {
		return err
	}
	if r.model == ilistModel {
		if err := r.takeIlistResult(l); err != nil {
			return err
		}
		if findFeature(list.features, l.ResultName()) >= 0 {
			return faultAt(r.start, "the name %s is taken by both a feature and the results",
				syntax.Quote(l.ResultName()))
		}
	}
	var err error
	if m := &r.defined[roleResult]; m.exists() {
		if l.stored, err = r.column(m, roleResult, &list); err != nil {
			return err
		}
		list.resultsAreArray = m.node.IsA(syntax.Array)
	}
	if index, ok := r.packedAt(&r.defined[roleIndex]); ok {
		err = r.unpackIndex(r.defined[roleIndex].at, index, list.features, l.stored.len())
	} else {
		err = r.readIndex()
	}
	if err != nil {
		return err
	}
	if err := r.resolve(l, &list); err != nil || r.unpacking == nil {
		return err
	}
	return r.unsortResults(l)
}

// column reads a member as a list of values. The brackets around a single value may be left out, so an array of
// numbers in "location" is one point. Of an array that can be read in two ways, it returns the first reading and
// notes the second in list.
func (r *reader) column(m *member, role role, list *listing) (column, error) {
	if l, ok := r.packedAt(m); ok {
		return r.unpackColumn(m.at, l, role)
	}
	n, err := r.node(m)
	if err != nil {
		return column{}, err
	}
	kind := role.kind()
	switch {
	case n.Kind() != syntax.Array || kind == KindLocation && n.Len() > 0 && n.First().IsNumber():
		return r.values(n, 1, role)
	case n.Len() == 0:
		if r.model == observationModel || role != roleResult {
			r.finding(n.Offset(), "found an empty array, which counts as absent")
		}
		return column{}, nil
	case role == roleResult && n.Len() > r.parser.Limits.MaxResults:
		return column{}, r.parser.Limits.TooManyResults(n.Offset())
	case r.isCompact || !isTwoWay(n, kind):
		return r.values(n.First(), n.Len(), role)
	}
	known := len(r.findings)
	second, _ := r.values(n.First(), n.Len(), role) // any fault shows again in the first reading, below
	list.second, r.findings = list.second.with(kind, second), r.findings[:known]
	return r.values(n, 1, role)
}

// isTwoWay reports whether an array is one slot or several intervals, one polygon or several rings.
func isTwoWay(n syntax.Node, kind Kind) bool {
	var itemDepth int
	switch kind {
	case KindDatation:
		itemDepth = 1 // an interval, [a,b]
	case KindLocation:
		itemDepth = 2 // a ring, [[lon,lat],…]
	default:
		return false
	}
	for _, item := range n.Items() {
		if arrayDepth(item) != itemDepth {
			return false
		}
	}
	return true
}

// values reads count values, from n on.
func (r *reader) values(n syntax.Node, count int, role role) (c column, err error) {
	for ; c.len() < count; n = n.Next() {
		v, err := r.value(n, role.kind())
		switch {
		case err != nil:
			if err = r.tolerate(err); err != nil {
				return column{}, err
			}
		case v.IsNull() && role != roleResult:
			r.missingValue(n)
		}
		c.addOf(v, count)
	}
	return c, nil
}

func (r *reader) missingValue(n syntax.Node) {
	r.finding(n.Offset(), "found null, a missing value of a feature")
}

// featureName reads an entry of "order" or "coupled". In the compact profiles, a defined feature
// is an integer there.
func (r *reader) featureName(n syntax.Node) (string, error) {
	code, isCode := n.Whole()
	if isCode && r.model == observationModel && r.isCompact && code >= 0 && code < len(definedFeatures) {
		return definedFeatures[code], nil
	}
	if n.Kind() != syntax.String {
		return "", n.Mismatch("the name of a feature")
	}
	name, ok := r.model.featureName(n.Text())
	if !ok {
		return "", faultAt(n.Offset(), "found %q, expected the name of a feature", name)
	}
	return name, nil
}

// featureName gives a defined feature's name its usual spelling, and reports whether a feature may have the name.
func (m model) featureName(name string) (string, bool) {
	role := roleOf(name)
	if m == observationModel && role.isFeature() {
		return roleKeys[role], true
	}
	return name, role == roleOther || m == ilistModel && !role.isStructural()
}

// readCoupled reads the pairs. Whether they name features is checked when the index is applied.
func (r *reader) readCoupled() error {
	n, err := r.optional(roleCoupled)
	if err != nil || !n.Exists() {
		return err
	}
	if n.Kind() != syntax.Object {
		return n.Mismatch("an object that pairs features")
	}
	for key, value := range n.Members() {
		c := namedCoupling{offset: value.Offset()}
		if c.first, err = r.featureName(key); err != nil {
			return err
		}
		if c.second, err = r.featureName(value); err != nil {
			return err
		}
		r.index.coupled = append(r.index.coupled, c)
	}
	return nil
}

// readFeatures finds the features in one of three ways: under key 1, by "order", or without
// either.
func (r *reader) readFeatures(list *listing) error {
	order, err := r.optional(roleOrder)
	switch {
	case err != nil:
		return err
	case r.isCompact:
		return r.compactFeatures(list, order)
	case !order.Exists():
		return r.unorderedFeatures(list)
	case order.Kind() == syntax.Array && order.Len() == 0 && r.hasDefinedFeature():
		r.finding(order.Offset(), "found an empty array, which counts as absent")
		return r.unorderedFeatures(list)
	}
	return r.orderedFeatures(list, order)
}

// addFeature reads a member as a feature, unless it is empty.
func (r *reader) addFeature(list *listing, name string, m *member) error {
	if len(list.features) == r.parser.Limits.MaxFeatures {
		return r.parser.Limits.TooManyFeatures(m.at)
	}
	values, err := r.column(m, r.model.roleOfFeature(name), list)
	if values.len() > 0 {
		list.features = append(list.features, feature{name: name, values: values})
	}
	return err
}

// takeOther makes a feature of a member that is not a defined one, and marks it as taken.
func (r *reader) takeOther(list *listing, m *otherMember) error {
	r.checkReserved(m.keyAt, m.key)
	err := r.addFeature(list, m.key, &m.member)
	m.isTaken = true
	return err
}

// orderNames reads "order", whose brackets may be left out around one name.
func (r *reader) orderNames(order syntax.Node) (names []string, offsets []int, err error) {
	item, count := order, 1
	if order.Kind() == syntax.Array {
		item, count = order.First(), order.Len()
	}
	if count > r.parser.Limits.MaxFeatures {
		return nil, nil, r.parser.Limits.TooManyFeatures(order.Offset())
	}
	seen := make(map[string]bool, count)
	for ; count > 0; count, item = count-1, item.Next() {
		name, err := r.featureName(item)
		if err != nil {
			return nil, nil, err
		}
		if seen[name] {
			return nil, nil, faultAt(item.Offset(), "the order lists %s twice", syntax.Quote(name))
		}
		seen[name], names, offsets = true, append(names, name), append(offsets, item.Offset())
	}
	return names, offsets, nil
}

// orderedFeatures reads the members that "order" lists. It must list every defined feature that
// has values.
func (r *reader) orderedFeatures(list *listing, order syntax.Node) error {
	names, offsets, err := r.orderNames(order)
	if err != nil {
		return err
	}
	for i, name := range names {
		switch role := r.model.roleOfFeature(name); {
		case role != roleOther && r.has(role):
			err = r.addFeature(list, name, &r.defined[role])
		case r.other(name) != nil:
			err = r.takeOther(list, r.other(name))
		default:
			err = faultAt(offsets[i], "the order lists %s, which is not a member", syntax.Quote(name))
		}
		if err != nil {
			return err
		}
	}
	for _, role := range featureRoles {
		if name, count := roleKeys[role], len(list.features); r.has(role) && !slices.Contains(names, name) {
			if err := r.addFeature(list, name, &r.defined[role]); err != nil {
				return err
			}
			if len(list.features) > count {
				return faultAt(order.Offset(), "the order leaves out the feature %q", name)
			}
		}
	}
	return nil
}

// unorderedFeatures takes the defined features and those that "coupled" names. Any other array may
// be a feature or user data, which the counts decide later.
func (r *reader) unorderedFeatures(list *listing) error {
	for _, role := range featureRoles {
		if r.has(role) {
			if err := r.addFeature(list, roleKeys[role], &r.defined[role]); err != nil {
				return err
			}
		}
	}
	if len(r.others) == 0 {
		return nil
	}
	isCoupled := map[string]bool{}
	for _, c := range r.index.coupled {
		isCoupled[c.first], isCoupled[c.second] = true, true
	}
	for i := range r.others {
		var err error
		if m := &r.others[i]; isCoupled[m.key] {
			err = r.takeOther(list, m)
		} else {
			err = r.readPossibleFeature(list, m)
		}
		if err != nil {
			return err
		}
	}
	list.features = inDefaultOrder(list.features)
	return nil
}

// readPossibleFeature reads an array as the feature that it may turn out to be.
func (r *reader) readPossibleFeature(list *listing, m *otherMember) error {
	if n, err := r.node(&m.member); err != nil || n.Kind() != syntax.Array || n.Len() == 0 {
		return err
	}
	known := len(r.findings)
	r.checkReserved(m.keyAt, m.key)
	values, err := r.column(&m.member, roleOther, list)
	list.possible = keyset.Push(list.possible, feature{name: m.key, values: values})
	list.findings, r.findings = append(list.findings, r.findings[known:]...), r.findings[:known]
	return err
}

// compactFeatures pairs the names under key 0 with the lists under key 1 (docs/format.md, "CBOR").
func (r *reader) compactFeatures(list *listing, order syntax.Node) error {
	if !order.Exists() || order.Kind() != syntax.Array {
		return faultAt(r.defined[roleOrder].at, "key 0 must hold an array, the order of the features")
	}
	names, offsets, err := r.orderNames(order)
	if err != nil {
		return err
	}
	if err := r.completeListed(); err != nil {
		return err
	}
	if len(names) != len(r.listed) {
		return faultAt(order.Offset(), "key 0 names %d features, but key 1 lists %d", len(names), len(r.listed))
	}
	for _, role := range featureRoles {
		if r.has(role) {
			return faultAt(r.defined[role].keyAt, "found %q, expected every feature under key 1, as there is a key 0",
				roleKeys[role])
		}
	}
	for i, name := range names {
		if r.other(name) != nil {
			return syntax.Repeated(r.other(name).keyAt, name)
		}
		r.checkReserved(offsets[i], name)
		if err := r.addFeature(list, name, &r.listed[i]); err != nil {
			return err
		}
	}
	return nil
}

// completeListed reads key 1 now if it came before key 0.
func (r *reader) completeListed() error {
	if r.listed != nil || !r.listedIn.exists() {
		return nil
	}
	n, err := r.node(&r.listedIn)
	if err != nil {
		return err
	}
	if n.Kind() != syntax.Array {
		return n.Mismatch("an array of features")
	}
	if n.Len() > r.parser.Limits.MaxFeatures {
		return r.parser.Limits.TooManyFeatures(n.Offset())
	}
	for _, item := range n.Items() {
		r.listed = append(r.listed, member{at: item.Offset(), node: item})
	}
	return nil
}
