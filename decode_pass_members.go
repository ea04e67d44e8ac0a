package obsjson

import (
	"strings"

	"github.com/obsjson/obsjson/internal/keyset"
	"github.com/obsjson/obsjson/internal/syntax"
)

// This file has a pass step through the members of a document.

// knownKeys has, for each model, the keys that have a role.
var knownKeys = func() (keys [2]*syntax.Keys) {
	structural := roleKeys
	for r := range roleCount {
		if !r.isStructural() {
			structural[r] = ""
		}
	}
	keys[ilistModel], keys[observationModel] = syntax.NewKeys(structural[:]...), syntax.NewKeys(roleKeys[:]...)
	return keys
}()

// members reads the outermost object.
func (p *pass) members() {
	p.root.Container = p.Enter(syntax.ObjectShape)
	for keys := knownKeys[p.model&1]; ; {
		switch number := p.Member(&p.root, keys); number {
		case syntax.EndOfObject:
			return
		case syntax.BrokenObject:
			p.Fail()
			return
		case syntax.OtherKey:
			p.unknownKey()
		default:
			p.member(role(number))
		}
	}
}

// unknownKey reads a member whose key is not spelt as one of knownKeys.
func (p *pass) unknownKey() {
	if code, ok := p.Code(); ok {
		p.codedMember(code)
		return
	}
	p.open(false)
	key := p.KeepCopy(p.Key())
	role := roleOf(key)
	if role == roleOther || p.model == ilistModel && !role.isStructural() {
		p.otherMember(key, role)
		return
	}
	if key != roleKeys[role] && key != keyIdxref {
		p.finding()
	}
	p.renamedMember(role)
}

// renamedMember is member for a key that the scanner has not seen for what it is.
func (p *pass) renamedMember(role role) {
	p.require(role != roleOther && !p.has(role))
	p.root.Seen |= 1 << role
	p.member(role)
}

var exactType = syntax.NewKeys(typeObservation)

func (p *pass) readType() {
	if p.isTypeExact = p.Known(exactType) >= 0; p.isTypeExact {
		return
	}
	text := p.Text()
	if p.isTypeExact = string(text) == typeObservation; !p.isTypeExact {
		p.require(strings.EqualFold(string(text), typeObservation) && !p.isStrict())
	}
}

// codedMember reads a member of CBOR whose key is an integer (docs/format.md, "CBOR").
func (p *pass) codedMember(code int) {
	// Key 0 changes what the other codes mean, and the degrees among the results.
	isFirst := !p.hasCodes && !p.has(roleResult)
	switch p.hasCodes = true; {
	case code == codeOrder && isFirst:
		p.isCompact, p.rules.scalesDegrees = true, true
		p.require(p.Peek() == syntax.ArrayShape)
		p.renamedMember(roleOrder)
	case code == codeOrder || code >= len(pythonRoles):
		p.Fail()
	case !p.isCompact:
		p.renamedMember(pythonRoles[code])
	case code == codeFeatures && !p.hasListed:
		p.listedFeatures()
	case code == codeResultName && p.resultName == "":
		p.open(false)
		p.resultName = p.keptText()
		p.require(p.resultName != "" && checkResultName(p.resultName) == nil)
	default:
		p.renamedMember(compactRoles[code])
	}
}

// member reads the value of a member that the format defines.
func (p *pass) member(role role) {
	switch role {
	case roleType:
		p.readType()
	case roleDatation:
		p.datations(p.list(&p.defined[0], KeyDatation))
	case roleLocation:
		p.locations(p.list(&p.defined[1], KeyLocation))
	case roleProperty:
		p.propertyList(p.list(&p.defined[2], KeyProperty))
	case roleResult:
		p.open(false)
		p.resultsStart, p.listing.resultsAreArray = p.Mark(), p.Peek() == syntax.ArrayShape
		p.anyList(&p.results)
	default:
		p.optionalMember(role)
	}
}

func (p *pass) optionalMember(role role) {
	if role != roleOrder {
		p.open(false)
	}
	switch {
	case role == roleInformation:
		p.Ignore()
	case p.skipsNull():
		p.require(role != roleOrder || p.model == observationModel)
	case role == roleID:
		p.id = p.keptText()
	case role == roleName:
		p.name = p.keptText()
	case role == roleOrder:
		p.readOrder()
	case role == roleCoupled:
		p.readCoupled()
	case role == roleIndex:
		p.readIndex()
	case role == roleParameter:
		p.readParameters()
	}
}

func (p *pass) readParameters() {
	if p.Peek() == syntax.ObjectShape && !p.isStrict() {
		p.parameters = make(jsonMembers, 0, 2)
		for object := p.Enter(syntax.ObjectShape); p.Next(&object); {
			p.parameters = append(p.parameters, jsonMember{p.KeepCopy(p.Key()), p.KeepValue()})
		}
		for i := range p.parameters.sorted() {
			p.require(i == 0 || p.parameters[i-1].key != p.parameters[i].key)
		}
		p.parameters = withCurrentNames(p.parameters)
		return
	}
	var err error
	p.parameters, err = p.rules.parameters(p.Node(), *p.Limits())
	p.require(err == nil)
}

// skipsNull passes over a null, which counts as an absent member, and reports whether it did.
func (p *pass) skipsNull() bool {
	if p.Peek() != syntax.NumberShape {
		return false
	}
	mark := p.Mark()
	if p.Node().Kind() != syntax.Null {
		p.MoveTo(mark)
		return false
	}
	p.finding()
	return true
}

// readOrder reads "order", whose brackets may be left out around one name.
func (p *pass) readOrder() {
	if p.hasOrder = true; p.Peek() != syntax.ArrayShape {
		p.orderEntry()
		return
	}
	for array := p.Enter(syntax.ArrayShape); p.Next(&array); {
		p.orderEntry()
	}
}

func (p *pass) orderEntry() {
	number := p.mention()
	place, _ := p.numbered(number)
	p.require(!place.isOrdered && p.order.Len() < p.Limits().MaxFeatures)
	place.isOrdered, *p.order.Push() = true, int32(number)
}

// mention reads an entry of "order", or a key or a value of "coupled", and returns its number.
func (p *pass) mention() int {
	position := p.Known(definedNames)
	if position >= 0 && p.model == observationModel {
		return position
	}
	if position >= 0 {
		return len(p.defined) + p.other(definedFeatures[position])
	}
	if code, ok := p.Code(); ok {
		p.require(p.isCompact && p.model == observationModel && code < len(definedFeatures))
		return code % len(definedFeatures)
	}
	p.open(true)
	name, isAllowed := p.model.featureName(p.keptText())
	if p.require(isAllowed); p.model.roleOfFeature(name) != roleOther {
		return definedPosition(name)
	}
	return len(p.defined) + p.other(name)
}

var definedNames = syntax.NewKeys(definedFeatures[:]...)

func (p *pass) readCoupled() {
	for object := p.Enter(syntax.ObjectShape); p.Next(&object); {
		place, first := p.numbered(p.mention())
		p.require(!place.leadsPair)
		place.isCoupled, place.leadsPair = true, true
		p.PassColon()
		place, second := p.numbered(p.mention())
		place.isCoupled, p.index.coupled = true, append(p.index.coupled, namedCoupling{first: first, second: second})
	}
}

// readIndex reads a list of lists, a flat list or a bare integer.
func (p *pass) readIndex() {
	depth, _ := p.ArrayDepth()
	switch p.index.explicit, p.index.flat = true, depth < 2; depth {
	case 0:
		p.index.lists = [][]uint32{{p.key()}}
	case 1:
		if keys := p.keys(); len(keys) > 0 {
			p.index.lists = [][]uint32{keys}
		}
	default:
		for array := p.Enter(syntax.ArrayShape); p.Next(&array); {
			p.index.lists = keyset.Push(p.index.lists, p.keys())
		}
	}
}

func (p *pass) keys() (keys []uint32) {
	for array := p.Enter(syntax.ArrayShape); p.Next(&array); {
		known := len(keys)
		if keys = p.Keys(keys, &array); len(keys) == known {
			keys = append(keys, p.key())
		}
	}
	return keys
}

// key reads a key in any spelling, such as 3.0.
func (p *pass) key() uint32 {
	key, err := readKey(p.Node())
	p.require(err == nil)
	return key
}
