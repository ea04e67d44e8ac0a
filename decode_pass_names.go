package obsjson

import "github.com/obsjson/obsjson/internal/syntax"

// This file keeps what a pass has learnt of each name that may be a feature's, and finds a place for its values.

// listPlace is what is known of such a name.
type listPlace struct {
	slot      int32 // one more than its position in pass.lists, or 0
	isOrdered bool
	isCoupled bool
	leadsPair bool // it is a key of "coupled"
}

// otherName is a name that the format does not define. Whether its member is a list of values or user data may depend
// on what follows it. It is read as the likelier of the two, and read again by itself if that was wrong.
type otherName struct {
	listPlace
	key      string
	start    syntax.Mark
	json     string // "" unless it has been read as user data
	isMember bool   // and not only named by "order" or "coupled"
	isList   bool   // it has been read as one
	isArray  bool
	isTaken  bool // as a feature or as the results
}

// fewOthers is how many names are quicker to search than to hash.
const fewOthers = 12

// other returns the position of a name in p.others, and adds it if need be.
func (p *pass) other(key string) int {
	count := p.others.Len()
	if count <= fewOthers {
		for i := range count {
			if p.others.At(i).key == key {
				return i
			}
		}
	} else {
		if p.otherKeys == nil {
			p.otherKeys = map[string]int{}
		}
		for i := len(p.otherKeys); i < count; i++ {
			p.otherKeys[p.others.At(i).key] = i
		}
		if i, ok := p.otherKeys[key]; ok {
			return i
		}
	}
	p.others.Push().key = key
	return count
}

// numbered finds a name by its number: a position in p.defined, or on from there in p.others.
func (p *pass) numbered(number int) (_ *listPlace, name string) {
	if uint(number) < uint(len(p.defined)) {
		return &p.defined[number], definedFeatures[number]
	}
	m := p.others.At(number - len(p.defined))
	return &m.listPlace, m.key
}

// list returns the column into which a name's values are to be read. It lasts until the next call.
func (p *pass) list(place *listPlace, name string) *column {
	if place.slot == 0 {
		p.findSlot(place, name)
	}
	return &p.lists[place.slot-1].values
}

// findSlot adds to p.lists. The first call lays them out as the features are likely to end up.
func (p *pass) findSlot(place *listPlace, name string) {
	p.open(false)
	switch {
	case len(p.lists) > 0:
	case p.order.Len() > 0:
		for i := range p.order.Len() {
			p.addList(p.numbered(int(*p.order.At(i))))
		}
		p.isLaidOutInOrder = true
	case p.model == observationModel:
		p.lists = p.lists[:len(definedFeatures)]
		p.lists[0].name, p.lists[1].name, p.lists[2].name = KeyDatation, KeyLocation, KeyProperty
		p.defined[0].slot, p.defined[1].slot, p.defined[2].slot = 1, 2, 3
	}
	if place.slot == 0 {
		p.addList(place, name)
	}
}

func (p *pass) addList(place *listPlace, name string) {
	count := len(p.lists)
	if count == cap(p.lists) {
		p.lists = append(make([]feature, 0, max(count+count/3, p.order.Len())), p.lists...)
	}
	p.lists = p.lists[:count+1]
	p.lists[count].name, place.slot = name, int32(count+1)
}

// otherMember reads a member whose key has the given role in an observation, and none in this document.
func (p *pass) otherMember(key string, role role) {
	m := p.others.At(p.other(key))
	p.require(!m.isMember)
	p.hasOthers, m.isMember, m.start, m.isArray = true, true, p.Mark(), p.Peek() == syntax.ArrayShape
	switch p.hasArrays = p.hasArrays || m.isArray; {
	case role == roleInformation:
		p.Ignore()
	case p.model == ilistModel || m.isOrdered || !p.hasOrder && m.isArray:
		p.readList(m)
	default:
		m.json = p.KeepValue()
	}
}

func (p *pass) readList(m *otherName) {
	m.isList = true
	p.anyList(p.list(&m.listPlace, m.key))
}

// take returns a member as a list, which lasts until the next call, and marks it as taken.
func (p *pass) take(m *otherName) *feature {
	if m.isTaken = true; !m.isList {
		p.MoveTo(m.start)
		p.readList(m)
	}
	return &p.lists[m.slot-1]
}

// listedFeatures reads key 1 of the compact profiles, which has the values of the features that key 0 names.
func (p *pass) listedFeatures() {
	p.open(false)
	p.hasListed = true
	count := 0
	for array := p.Enter(syntax.ArrayShape); p.Next(&array); count++ {
		if count == p.order.Len() {
			p.Fail()
			return
		}
		number := int(*p.order.At(count))
		if number < len(p.defined) {
			p.renamedMember(featureRoles[number])
			continue
		}
		m := p.others.At(number - len(p.defined))
		p.require(!m.isMember)
		m.isMember = true
		p.readList(m)
	}
	p.require(count == p.order.Len())
}
