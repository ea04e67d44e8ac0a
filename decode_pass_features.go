package obsjson

import (
	"cmp"
	"slices"

	"github.com/obsjson/obsjson/internal/keyset"
)

// This file decides which members of a pass are features, as decode_features.go does for the general reader.

// admits checks a feature that has so many before it, and reports whether it counts: an empty one does not.
func (p *pass) admits(before int, f *feature) bool {
	if before >= p.Limits().MaxFeatures || p.isStrict() {
		p.require(before < p.Limits().MaxFeatures && f.len() > 0 && !f.values.hasNull() && !p.model.reserves(f.name))
		return p.IsSound()
	}
	return f.len() > 0
}

// withFeature appends a feature, unless it is empty.
func (p *pass) withFeature(features []feature, f *feature) []feature {
	if !p.admits(len(features), f) {
		return features
	}
	return keyset.Push(features, *f)
}

// finish applies the rules that need all the members. It replaces o and reports whether it could.
func (p *pass) finish(o *Observation) bool {
	if !p.IsSound() || !p.isOfModel() {
		return false
	}
	if p.layOutPlainGrid() {
		return p.deliver(o, p.lists, reading{})
	}
	list := &p.listing
	if p.isCompact || p.order.Len() > 0 || p.hasOrder && !p.hasDefinedFeature() {
		p.orderedFeatures()
	} else {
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
	return (!p.isStrict() || !p.hasFindings(features, rows)) && p.deliver(o, features, choice)
}

// layOutPlainGrid gives the lists their strides, if they are sure to be the features as they stand, and the results
// fill their product. The rules that finish goes on to would come to the same at length.
func (p *pass) layOutPlainGrid() bool {
	lists, rows, stride := p.lists, p.results.len(), 1
	areFeatures := !p.hasArrays && len(lists) == len(definedFeatures)
	if p.has(roleOrder) {
		areFeatures = p.isLaidOutInOrder && len(lists) == p.order.Len() && p.hasListed == p.isCompact
	}
	if !areFeatures || p.has(roleCoupled) || p.has(roleIndex) || p.isStrict() || p.model != observationModel ||
		len(lists) > p.Limits().MaxFeatures || rows > p.Limits().MaxResults || rows == 0 {
		return false
	}
	for i := len(lists) - 1; i >= 0; i-- {
		f := &lists[i]
		cells := int64(stride) * int64(f.len())
		if cells > int64(rows) {
			return false
		}
		f.stride, stride = stride, int(cells)
	}
	return stride == rows
}

// deliver replaces o, unless the user data turns out to have a fault.
func (p *pass) deliver(o *Observation, features []feature, choice reading) bool {
	var userData jsonMembers
	if p.hasOthers {
		if p.model == observationModel {
			userData = p.userData(choice)
		}
		if len(features) < cap(features) {
			clear(features[len(features):cap(features)]) // the lists that are no features
		}
	}
	if !p.IsSound() {
		return false
	}
	// Storing a pointer, even nil, is slow while the collector runs.
	if p.memo == nil {
		*o = Observation{}
	}
	o.fixed, o.stored.words = features, p.results.words
	o.stored.count, o.stored.shape = p.results.count, p.results.shape
	if p.results.values != nil {
		o.stored.values = p.results.values
	}
	if len(p.resultName)+len(p.name)+len(p.id)+len(p.parameters) > 0 {
		o.resultName, o.Name, o.ID, o.parameters.settled = p.resultName, p.name, p.id, p.parameters
	}
	if userData != nil {
		o.userData.settled = userData
	}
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
	case p.hasOrder || !p.hasOthers || p.hasDefinedFeature() && p.isTypeExact:
		return true
	}
	for i := range p.others.Len() {
		if key := p.others.At(i).key; isOMJSONKey(key) || key == keyData && !p.has(roleResult) {
			return false
		}
	}
	return true
}

func (p *pass) orderedFeatures() {
	count, isInPlace := p.order.Len(), true
	p.require(!p.isCompact || p.hasListed || count == 0)
	for i := 0; i < count && p.IsSound(); i++ {
		number := int(*p.order.At(i))
		if number < len(p.defined) {
			p.require(p.has(featureRoles[number]))
			isInPlace = isInPlace && int(p.defined[number].slot) == i+1
		} else if m := p.others.At(number - len(p.defined)); m.isMember {
			p.take(m)
			isInPlace = isInPlace && int(m.slot) == i+1
		} else {
			p.Fail()
		}
	}
	if !p.IsSound() {
		return
	}
	if isInPlace {
		p.keepFirstLists(count)
	} else {
		p.listing.features = make([]feature, 0, count)
		for i := range count {
			place, _ := p.numbered(int(*p.order.At(i)))
			p.listing.features = p.withFeature(p.listing.features, &p.lists[place.slot-1])
		}
	}
	for i, role := range featureRoles {
		if place := &p.defined[i]; !place.isOrdered && p.has(role) {
			p.require(!p.isCompact && !p.admits(len(p.listing.features), &p.lists[place.slot-1]))
		}
	}
}

// keepFirstLists takes so many lists for the features. Each stays where it is, or moves up over an absent or empty one.
func (p *pass) keepFirstLists(count int) {
	lists, kept := p.lists[:count], 0
	needsCheck := p.isStrict() || p.Limits().MaxFeatures < count
	for i := range lists {
		f := &lists[i]
		if needsCheck && (p.order.Len() > 0 || p.has(featureRoles[i])) {
			p.admits(kept, f)
		}
		if f.len() > 0 {
			if kept < i {
				lists[kept] = *f
			}
			kept++
		}
	}
	p.listing.features = lists[:kept]
}

func (p *pass) unorderedFeatures() {
	if p.hasOrder {
		p.finding() // it is empty
	}
	if p.keepFirstLists(min(len(p.lists), len(definedFeatures))); !p.hasOthers {
		return
	}
	list := &p.listing
	count := len(list.features)
	for i := range p.others.Len() {
		switch m := p.others.At(i); {
		case !m.isMember:
		case m.isCoupled:
			if len(list.features) == count {
				list.features = slices.Clip(list.features) // other lists stand after them
			}
			list.features = p.withFeature(list.features, p.take(m))
		case m.isArray && p.take(m).len() > 0:
			list.possible = p.withFeature(list.possible, p.take(m))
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
	for i := range p.others.Len() {
		if m := p.others.At(i); m.isMember && !m.isTaken && roleOf(m.key) != roleInformation {
			p.require(p.resultName == "" && m.key != "")
			p.resultName, p.resultsStart, p.listing.resultsAreArray = m.key, m.start, m.isArray
			p.results = p.take(m).values
		}
	}
	p.require(findFeature(p.listing.features, cmp.Or(p.resultName, keyResult)) < 0)
}

// userData returns the members of an observation that are left.
func (p *pass) userData(choice reading) (members jsonMembers) {
	for i := 0; i < len(p.listing.possible) && choice.arraysAreUserData; i++ {
		p.others.At(p.other(p.listing.possible[i].name)).isTaken = false
	}
	for i := range p.others.Len() {
		m := p.others.At(i)
		if m.isTaken || m.isOrdered || !m.isMember {
			continue
		}
		if m.json == "" {
			p.MoveTo(m.start)
			m.json = p.KeepValue()
		}
		if p.isStrict() {
			p.require(!p.model.reserves(m.key))
		}
		if members == nil {
			if members = p.spare.members; cap(members) < p.others.Len()-i {
				members = make(jsonMembers, 0, p.others.Len()-i)
			}
		}
		members = append(members, jsonMember{m.key, m.json})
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
