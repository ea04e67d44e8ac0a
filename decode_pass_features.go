package obsjson

import (
	"cmp"
	"slices"

	"github.com/obsjson/obsjson/internal/keyset"
	"github.com/obsjson/obsjson/internal/syntax"
)

// This file decides which members of a pass are features, as decode_features.go does for the general reader.

// passedMember is a member that the format does not define. Whether it is a list of values or user data may depend on
// what follows it. It is read as the likelier of the two, and read again by itself if that was wrong.
type passedMember struct {
	start   syntax.Mark
	json    string // "" unless it has been read as user data
	list    int    // its position in pass.lists, or -1 unless it has been read as a list
	isArray bool
	isTaken bool // as a feature or as the results
}

// otherMember reads a member whose key has the given role in an observation, and none in this document.
func (p *pass) otherMember(key string, role role) {
	p.openLedger()
	p.require(p.otherKeys.Add(key))
	p.others = keyset.Push(p.others, passedMember{})
	m := &p.others[len(p.others)-1]
	m.start, m.list, m.isArray = p.Mark(), -1, p.Peek() == syntax.ArrayShape
	switch {
	case role == roleInformation:
		p.Ignore()
	case p.model == ilistModel || p.hasOrder && p.orderedOthers.Find(key) >= 0 || !p.hasOrder && m.isArray:
		p.readList(m)
	default:
		m.json = p.keptJSON()
	}
}

func (p *pass) readList(m *passedMember) {
	m.list, p.lists = len(p.lists), keyset.Push(p.lists, column{})
	p.anyList(&p.lists[m.list])
}

// take returns the values of a member, which last until the next call, and marks it as taken.
func (p *pass) take(m *passedMember) *column {
	if m.isTaken = true; m.list < 0 {
		p.MoveTo(m.start)
		p.readList(m)
	}
	return &p.lists[m.list]
}

// listedFeatures reads key 1 of the compact profiles, which has the values of the features that key 0 names.
func (p *pass) listedFeatures() {
	p.hasListed = true
	p.require(!p.hasDefinedFeature()) // whose columns are in the same place
	features, count := slices.Grow(p.features[:0], len(p.order)), 0
	for array := p.Enter(syntax.ArrayShape); p.Next(&array); count++ {
		if count == len(p.order) {
			p.Fail()
			return
		}
		f := &features[:len(features)+1][len(features)]
		f.name = p.order[count]
		switch p.model.kindOf(f.name) {
		case KindDatation:
			p.datations(&f.values)
		case KindLocation:
			p.locations(&f.values)
		case KindProperty:
			p.propertyList(&f.values)
		default:
			p.anyList(&f.values)
		}
		if p.admits(len(features), f.name, &f.values) {
			features = features[:len(features)+1]
		}
	}
	p.require(count == len(p.order))
	p.listing.features = features
}

// admits checks a feature that has so many before it, and reports whether it counts: an empty one does not.
func (p *pass) admits(before int, name string, values *column) bool {
	if before >= p.Limits().MaxFeatures || p.isStrict() {
		p.require(before < p.Limits().MaxFeatures && values.len() > 0 && !values.hasNull() && !p.model.reserves(name))
		return p.IsSound()
	}
	return values.len() > 0
}

// withFeature appends a feature, unless it is empty.
func (p *pass) withFeature(features []feature, name string, values *column) []feature {
	if !p.admits(len(features), name, values) {
		return features
	}
	features = slices.Grow(features, 1)[:len(features)+1]
	added := &features[len(features)-1] // filled in place, as a feature is large
	added.name, added.values = name, *values
	return features
}

// finish applies the rules that need all the members. It replaces o and reports whether it could.
func (p *pass) finish(o *Observation) bool {
	if !p.IsSound() || !p.isOfModel() {
		return false
	}
	list := &p.listing
	switch {
	case p.isCompact:
		p.compactFeatures()
	case len(p.order) > 0 || p.hasOrder && !p.hasDefinedFeature():
		p.orderedFeatures()
	default:
		p.unorderedFeatures()
	}
	if p.model == ilistModel {
		p.takeIlistResults()
	} else if p.has(roleResult) && p.results.len() == 0 {
		p.finding()
	}
	list.isCompact, p.index.isQuiet = p.isCompact, true
	rows := p.results.len()
	if !p.IsSound() || rows > p.Limits().MaxResults {
		return false
	}
	choice, features, problem := p.index.choose(list, rows)
	if problem != nil || len(features) > p.Limits().MaxFeatures {
		return false
	}
	if choice.oneArrayResult {
		p.MoveTo(p.resultsStart)
		p.results, rows = columnOf(p.anyValue(KindNamed)), 1
	}
	var userData jsonMembers
	if len(p.others) > 0 && p.model == observationModel {
		userData = p.userData(choice)
	}
	if !p.IsSound() || p.isStrict() && p.hasFindings(features, rows) {
		return false
	}
	*o = Observation{}
	o.fixed, o.stored, o.resultName, o.Name, o.ID = features, p.results, p.resultName, p.name, p.id
	o.parameters.settled, o.userData.settled = p.parameters, userData
	o.expectLookups()
	return true
}

func (p *pass) hasDefinedFeature() bool {
	return p.has(roleDatation) || p.has(roleLocation) || p.has(roleProperty)
}

// isOfModel reports whether the document is surely what is wanted, and not in the column layout or OM-JSON.
func (p *pass) isOfModel() bool {
	switch {
	case p.model == ilistModel:
		return !p.has(roleType) && p.hasOrder && p.hasCodes == p.isCompact && p.isCompact == (p.resultName != "")
	case p.resultName != "" || !p.has(roleType) && !p.isCompact:
		return false
	case p.hasOrder || len(p.others) == 0 || p.hasDefinedFeature() && p.isTypeExact:
		return true
	}
	return !slices.ContainsFunc(p.otherKeys.List, func(key string) bool {
		return isOMJSONKey(key) || key == keyData && !p.has(roleResult)
	})
}

func (p *pass) compactFeatures() {
	p.require((p.hasListed || len(p.order) == 0) && !p.hasDefinedFeature())
	for _, key := range p.otherKeys.List {
		p.require(p.orderedOthers.Find(key) < 0)
	}
}

func (p *pass) orderedFeatures() {
	features := p.features[:0] // each stays where it is
	if len(p.order) > len(definedFeatures) || !slices.Equal(p.order, definedFeatures[:len(p.order)]) {
		features = make([]feature, 0, len(p.order))
	}
	for _, name := range p.order {
		if role := p.model.roleOfFeature(name); role != roleOther && p.has(role) {
			features = p.withFeature(features, name, p.defined(role))
		} else if at := p.otherKeys.Find(name); at >= 0 {
			features = p.withFeature(features, name, p.take(&p.others[at]))
		} else {
			p.Fail()
		}
	}
	for _, role := range featureRoles {
		if name := roleKeys[role]; p.has(role) && !p.orderedRoles[role] {
			p.require(!p.admits(len(features), name, p.defined(role)))
		}
	}
	p.listing.features = features
}

func (p *pass) unorderedFeatures() {
	if p.hasOrder {
		p.finding() // it is empty
	}
	list := &p.listing
	count, needsCheck := 0, p.isStrict() || p.Limits().MaxFeatures < len(definedFeatures)
	for i := range len(definedFeatures) { // each stays where it is, or moves up
		f := &p.features[i]
		if needsCheck && p.has(roleDatation+role(i)) {
			p.admits(count, definedFeatures[i], &f.values)
		}
		if f.len() > 0 {
			if f.name = definedFeatures[i]; count < i {
				p.features[count] = *f
			}
			count++
		}
	}
	if list.features = p.features[:count]; len(p.others) == 0 {
		return
	}
	for _, pair := range p.index.coupled {
		p.coupled.Add(pair.second)
	}
	for i, key := range p.otherKeys.List {
		switch m := &p.others[i]; {
		case p.coupled.Find(key) >= 0:
			list.features = p.withFeature(list.features, key, p.take(m))
		case m.isArray && p.take(m).len() > 0:
			list.possible = p.withFeature(list.possible, key, p.take(m))
		default:
			m.isTaken = false
		}
	}
	if len(list.features) > count {
		list.features = inDefaultOrder(list.features)
	}
}

// takeIlistResults takes the one member that is left once the features are taken.
func (p *pass) takeIlistResults() {
	for i, key := range p.otherKeys.List {
		if m := &p.others[i]; !m.isTaken && roleOf(key) != roleInformation {
			p.require(p.resultName == "" && key != "")
			p.resultName, p.resultsStart, p.listing.resultsAreArray, p.results = key, m.start, m.isArray, *p.take(m)
		}
	}
	p.require(findFeature(p.listing.features, cmp.Or(p.resultName, keyResult)) < 0)
}

// userData returns the members of an observation that are left.
func (p *pass) userData(choice reading) (members jsonMembers) {
	for i := 0; i < len(p.listing.possible) && choice.arraysAreUserData; i++ {
		p.others[p.otherKeys.Find(p.listing.possible[i].name)].isTaken = false
	}
	for i := range p.others {
		m, key := &p.others[i], p.otherKeys.List[i]
		if m.isTaken {
			continue
		}
		if m.json == "" {
			p.MoveTo(m.start)
			m.json = p.keptJSON()
		}
		if p.isStrict() {
			p.require(!p.model.reserves(key))
		}
		if members == nil {
			members = make(jsonMembers, 0, len(p.others)-i)
		}
		members = append(members, jsonMember{key, m.json})
	}
	return members.sorted()
}

// hasFindings reports whether there is one of those that wait for the end.
func (p *pass) hasFindings(features []feature, rows int) bool {
	if len(p.rules.findings) > 0 || p.HasMetNaN() {
		return true
	}
	if !p.index.explicit {
		return false
	}
	if !p.index.usesKeys(features, rows) {
		return true
	}
	_, isContradicted := p.index.contradiction(features, rows)
	return isContradicted
}
