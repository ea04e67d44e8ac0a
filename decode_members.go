package obsjson

import (
	"errors"
	"slices"
	"strconv"

	"github.com/obsjson/obsjson/internal/keyset"
	"github.com/obsjson/obsjson/internal/syntax"
)

// reader is the general reader, which explains every fault and finding. It gets the documents that a pass gives up on.
//
// It takes two steps. The first, scan, is in this file: it parses the members of the outermost object. The second, in
// decode_document.go, applies the format's rules, for JSON and CBOR alike. It has to wait for the first, since
// members come in any order and each may change what another means.
type reader struct {
	valueReader
	parser syntax.Parser
	model  model // of the document that is wanted

	isCompact bool // key 0 has been seen, which marks the compact CBOR profiles
	start     int
	members   int // how many there are
	defined   [roleCount]member
	otherKeys keyset.Names
	others    []otherMember // as otherKeys has them
	index     indexing

	coded    []member // those with integer keys, until it is known what they mean
	listed   []member // the features of the compact profiles, if they were read one by one
	listedIn member   // the member that holds them
	nameIn   member   // the member that holds a compact Ilist's result name

	unpacking *unpacking // nil unless some list is packed
}

// member is where a value stands in the input. One that was only checked for its form has no node, until
// reader.node is asked for it.
type member struct {
	keyAt, at int // the offsets of the key and the value; both are 0 in the zero member, which is absent
	code      int // the key, if it is an integer
	node      syntax.Node
}

func (m *member) exists() bool { return m.at > 0 }

// otherMember is a member that the format does not define: a variable feature, user data, or an
// Ilist's results.
type otherMember struct {
	member
	key     string
	isTaken bool // it has been read as something, and so is not user data
}

func (r *reader) has(role role) bool { return r.defined[role].exists() }

func (r *reader) hasDefinedFeature() bool {
	return r.has(roleDatation) || r.has(roleLocation) || r.has(roleProperty)
}

// node returns a member's value, and parses it now if scan did not.
func (r *reader) node(m *member) (_ syntax.Node, err error) {
	if !m.node.Exists() {
		m.node, err = r.parser.ValueAt(m.at)
	}
	return m.node, err
}

var errNoObject = errors.New("not an object")

// scan reads the members of the outermost object, or returns errNoObject.
func (r *reader) scan() error {
	p := &r.parser
	r.start = p.Offset()
	object, ok := p.Open(syntax.Object)
	if !ok {
		return errNoObject
	}
	for {
		key, code, more, err := p.Member(&object)
		if err != nil {
			return err
		}
		if !more {
			break
		}
		r.members++
		keyAt, at := p.MemberOffsets()
		if code >= 0 {
			err = r.scanCoded(member{keyAt: keyAt, at: at, code: code})
		} else {
			err = r.scanNamed(keyAt, at, key)
		}
		if err != nil {
			return err
		}
	}
	if err := p.End(); err != nil {
		return err
	}
	if len(r.coded) == 0 {
		return nil
	}
	return r.placeCoded()
}

// scanNamed reads a member whose key is a text. In an Ilist, "id", "location" and their like are
// ordinary names.
func (r *reader) scanNamed(keyAt, at int, key []byte) error {
	role := exactRole(key)
	isExact := role != roleOther || string(key) == keyIdxref
	if role == roleOther {
		role = roleOf(string(key))
	}
	if role == roleOther || r.model == ilistModel && !role.isStructural() {
		return r.scanOther(member{keyAt: keyAt, at: at}, string(key))
	}
	if !isExact {
		r.finding(keyAt, "the key %q should be in lower case", string(key))
	}
	if err := r.define(role, keyAt, at); err != nil {
		return err
	}
	return r.scanDefined(role)
}

// define records a defined member, which may come only once under any of its spellings.
func (r *reader) define(role role, keyAt, at int) error {
	if r.has(role) {
		return syntax.Repeated(max(keyAt, r.defined[role].keyAt), roleKeys[role])
	}
	r.defined[role].keyAt, r.defined[role].at = keyAt, at
	return nil
}

// scanDefined reads the value of a defined member. That of "information" need only be well formed,
// as it is ignored.
func (r *reader) scanDefined(role role) (err error) {
	if role == roleInformation {
		_, err = r.parser.LenientValue()
		return err
	}
	if role == roleIndex && r.isCompact {
		if isPacked, err := r.scanPacked(); isPacked {
			return err
		}
	}
	r.defined[role].node, err = r.parser.Value()
	return err
}

func (r *reader) scanOther(m member, key string) (err error) {
	if !r.otherKeys.Add(key) {
		return syntax.Repeated(m.keyAt, key)
	}
	if key == keyInfos || roleOf(key) == roleInformation {
		_, err = r.parser.LenientValue() // it is read again if it turns out to matter
	} else {
		m.node, err = r.parser.Value()
	}
	r.others = keyset.Push(r.others, otherMember{member: m, key: key})
	return err
}

// scanCoded reads a member of CBOR whose key is an integer. What the key means depends on whether
// there is a key 0 (docs/format.md, "CBOR"), so the member waits for placeCoded.
func (r *reader) scanCoded(m member) (err error) {
	if slices.ContainsFunc(r.coded, func(seen member) bool { return seen.code == m.code }) {
		return syntax.Repeated(m.keyAt, strconv.Itoa(m.code))
	}
	switch {
	case m.code >= len(pythonRoles):
		return unknownCode(m)
	case m.code == codeOrder:
		r.isCompact, r.scalesDegrees = true, true
		m.node, err = r.parser.Value()
	case r.isCompact && m.code == codeResult:
		var isPacked bool
		if isPacked, err = r.scanPacked(); !isPacked {
			_, err = r.parser.LenientValue() // it is read again as the results
		}
	case r.isCompact && m.code == codeFeatures:
		err = r.scanListed()
	default:
		// If this turns out to be "coupled", its own keys may be integers, which only a lenient
		// parser takes. If it is anything else, placeCoded drops the node, and it is parsed again.
		m.node, err = r.parser.LenientValue()
	}
	r.coded = append(r.coded, m)
	return err
}

func unknownCode(m member) error {
	return faultAt(m.keyAt, "found the integer key %d, which stands for no member", m.code)
}

// scanListed reads key 1 of the compact profiles, the list of each feature's values, of which some may be packed.
func (r *reader) scanListed() error {
	p := &r.parser
	array, ok := p.Open(syntax.Array)
	if !ok {
		_, err := p.Value()
		return err
	}
	for {
		more, err := p.More(&array)
		if !more {
			return err
		}
		if len(r.listed) == p.Limits.MaxFeatures {
			return p.Limits.TooManyFeatures(p.Offset())
		}
		m := member{at: p.Offset()}
		isPacked, err := r.scanPacked()
		if !isPacked {
			m.node, err = p.Value()
		}
		if err != nil {
			return err
		}
		r.listed = append(r.listed, m)
	}
}

// The meanings of integer keys: with key 0, and without it as the Python library has them.
var (
	compactRoles = [...]role{codeOrder: roleOrder, codeResult: roleResult, codeCoupled: roleCoupled, 6: roleOther}
	pythonRoles  = [...]role{1: roleDatation, 2: roleLocation, 3: roleProperty, 4: roleResult, 6: roleIndex}
)

// placeCoded gives the members with integer keys their roles, once all the keys are known.
func (r *reader) placeCoded() error {
	for _, m := range r.coded {
		role := pythonRoles[m.code]
		if r.isCompact {
			role = compactRoles[m.code]
		}
		if role != roleCoupled {
			m.node = syntax.Node{}
		}
		switch {
		case r.isCompact && m.code == codeFeatures:
			r.listedIn = m
		case r.isCompact && m.code == codeResultName:
			r.nameIn = m
		case m.code == codeSeal && r.unpacking != nil:
		case role == roleOther:
			return unknownCode(m)
		default:
			if err := r.define(role, m.keyAt, m.at); err != nil {
				return err
			}
			r.defined[role].node = m.node
		}
	}
	return nil
}

// other returns the member with a key that the format does not define, or nil.
func (r *reader) other(key string) *otherMember {
	if at := r.otherKeys.Find(key); at >= 0 {
		return &r.others[at]
	}
	return nil
}

// looksLikeIlist reports whether the members are those of an Ilist (docs/format.md, "Ilist").
func (r *reader) looksLikeIlist() bool {
	if r.isCompact {
		return slices.ContainsFunc(r.coded, func(m member) bool { return m.code == codeResultName })
	}
	return !r.has(roleType) && (r.has(roleOrder) || r.bareData().Exists())
}

// bareData returns the columns of an Ilist in the column layout: "data" where that is the
// only member, or the whole document in dictionary mode. Otherwise it returns the zero Node.
func (r *reader) bareData() syntax.Node {
	if r.has(roleType) || r.has(roleOrder) {
		return syntax.Node{}
	}
	if m := r.other(keyData); m != nil && r.members == 1 && m.node.Exists() && isColumns(m.node) {
		return m.node
	}
	if root, err := r.parser.Root(r.start); err == nil && isDictionary(root) {
		return root
	}
	return syntax.Node{}
}

// kind returns the kind of a member's values, as featureKind does.
func (r role) kind() Kind { return roleKinds[r] }

var roleKinds = [roleCount]Kind{roleDatation: KindDatation, roleLocation: KindLocation, roleProperty: KindProperty}

// roleOfFeature returns roleOther for a variable feature, which every feature of an Ilist is.
func (m model) roleOfFeature(name string) role {
	if position := definedPosition(name); m == observationModel && position >= 0 {
		return featureRoles[position]
	}
	return roleOther
}
