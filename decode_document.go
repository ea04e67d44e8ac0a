package obsjson

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	"github.com/obsjson/obsjson/internal/instant"
	"github.com/obsjson/obsjson/internal/keyset"
	"github.com/obsjson/obsjson/internal/note"
	"github.com/obsjson/obsjson/internal/packed"
	"github.com/obsjson/obsjson/internal/syntax"
)

// This file applies the rules of a document to the members that scan has found (docs/format.md,
// "Members"), and then fits the index to the features and results.

// read applies the rules of a document, in JSON or CBOR, and fills o.
func (r *reader) read(o *Observation, data []byte, language syntax.Language, limits syntax.Limits) error {
	if err := r.parser.Start(data, language, limits); err != nil {
		return err
	}
	err := r.scan()
	if err == nil && r.unpacking != nil {
		r.unpacking.Unpacker = packed.NewUnpacker(limits.MaxBytes)
		defer r.unpacking.Release()
		err = r.checkSeal(data)
	}
	switch {
	case errors.Is(err, errNoObject):
		err = r.noObject(&o.Ilist)
	case err != nil:
	case r.model == ilistModel:
		err = r.ilist(&o.Ilist)
	default:
		err = r.observation(o)
	}
	for _, offset := range r.parser.NaNs {
		r.finding(offset, "found NaN, which JSON does not allow; it is read as null")
	}
	o.expectLookups()
	return err
}

// expectLookups gives a list that was just read a place for the index of its cells, if it is long enough to need one.
func (l *Ilist) expectLookups() {
	if l.stored.len() > fewRows {
		l.cells = new(cellIndex)
	}
}

// noObject reads a document that is not an object. Only an Ilist in the column layout may be such.
func (r *reader) noObject(l *Ilist) error {
	root, err := r.parser.Value()
	if err == nil {
		err = r.parser.End()
	}
	switch {
	case err != nil:
		return err
	case !isBareColumns(root):
		return foreignRoot(root)
	case r.model == observationModel:
		return r.unwantedIlist()
	}
	return r.dataColumns(l, root)
}

func (r *reader) unwantedIlist() error {
	return faultAt(r.start, `found an Ilist, which has no "type", expected an observation; DecodeIlist reads it`)
}

// observation reads the attributes and then the rows. User data comes last, as it is whatever is
// left.
func (r *reader) observation(o *Observation) error {
	err := r.checkType()
	if err != nil {
		return err
	}
	if o.ID, err = r.optionalText(roleID); err != nil {
		return err
	}
	if o.Name, err = r.optionalText(roleName); err != nil {
		return err
	}
	if written := r.writtenType(); written != typeObservation && strings.EqualFold(written, typeObs) ||
		r.hasDataColumns() {
		return r.columnObservation(o)
	}
	if err := r.readParameters(o); err != nil {
		return err
	}
	if err := r.indexed(&o.Ilist); err != nil {
		return err
	}
	return r.userData(o)
}

// writtenType returns the "type" as it is spelt, or "" if there is none or it is no string.
func (r *reader) writtenType() string {
	if n := r.defined[roleType].node; n.IsA(syntax.String) {
		return n.Text()
	}
	return ""
}

// checkType refuses a document that is not an observation.
func (r *reader) checkType() error {
	if r.looksLikeIlist() {
		return r.unwantedIlist()
	}
	m, written := &r.defined[roleType], r.writtenType()
	switch {
	case r.isOMJSON(written):
		return faultAt(r.start, "found OGC OM-JSON, expected ObsJSON; to read it, use %s", note.DecodeOM)
	case written == typeObservation || !m.exists() && r.isCompact:
		return nil
	case !m.exists():
		return cmp.Or[error](r.foreignObject(), faultAt(r.start, `found no "type", expected "type":"observation"; `+
			"for a table of JSON objects, use %s", note.ReadJSONRows))
	case !strings.EqualFold(written, typeObservation) && (r.isCompact || !strings.EqualFold(written, typeObs)):
		return cmp.Or[error](r.foreignObject(), m.node.Mismatch(`the type "observation"`))
	case written != typeObs:
		r.finding(m.at, "the type %q should be in lower case", written)
	}
	return nil
}

// isOMJSON reports whether the document has a key of OM-JSON and nothing that marks it as ObsJSON.
// If user data has such a key, we write "order", so this is never true of our own documents.
func (r *reader) isOMJSON(writtenType string) bool {
	isOurs := r.has(roleOrder) || r.hasDefinedFeature() && writtenType == typeObservation || writtenType == typeObs
	if len(r.others) == 0 || isOurs {
		return false
	}
	return slices.ContainsFunc(r.others, func(m otherMember) bool { return isOMJSONKey(m.key) })
}

// optional returns a defined member's node, or the zero Node if it is absent or null.
func (r *reader) optional(role role) (syntax.Node, error) {
	if !r.has(role) {
		return syntax.Node{}, nil
	}
	n, err := r.node(&r.defined[role])
	if err == nil && n.Kind() == syntax.Null {
		r.finding(n.Offset(), "found null, which counts as an absent %q", roleKeys[role])
		return syntax.Node{}, nil
	}
	return n, err
}

func (r *reader) optionalText(role role) (string, error) {
	n, err := r.optional(role)
	if err != nil || !n.Exists() {
		return "", err
	}
	if n.Kind() != syntax.String {
		return "", r.tolerate(n.Mismatch("a string"))
	}
	return n.Text(), nil
}

// tolerate returns err, unless the reader is to go on past errors: then it lists it and returns
// nil.
func (r *reader) tolerate(err error) error {
	if err == nil || r.scrutiny != syntax.Everything {
		return err
	}
	r.findings = append(r.findings, syntax.AsFault(err))
	return nil
}

func (r *reader) readParameters(o *Observation) error {
	n, err := r.optional(roleParameter)
	if err != nil || !n.Exists() {
		return err
	}
	o.parameters.settled, err = r.parameters(n, r.parser.Limits)
	return r.tolerate(err)
}

// parameters reads "parameter", which the Python library writes as a string that holds the object.
func (r *valueReader) parameters(n syntax.Node, limits syntax.Limits) (_ jsonMembers,
	err error) {
	object, inString := n, n.Kind() == syntax.String
	if inString {
		limits.MaxDepth-- // as if it stood here
		if object, err = new(syntax.Parser).Parse(n.Bytes(), syntax.JSON, limits); err != nil {
			return nil, syntax.Faultf(syntax.AsFault(err).Err, n.Offset(), "in the JSON that the string holds: %v", err)
		}
	}
	if object.Kind() != syntax.Object {
		return nil, n.Mismatch("an object, or a string that holds one")
	}
	members := make(jsonMembers, 0, object.Len())
	for name, value := range object.Members() {
		key, offset := name.Text(), value.Offset()
		if inString {
			offset = n.Offset()
		}
		if expected := parameterMisfit(key, value); expected != "" {
			r.finding(offset, "found %s, expected %s for %s", value.Describe(), expected, key)
		}
		text, err := value.JSON()
		if err != nil {
			return nil, err
		}
		members = append(members, jsonMember{key, text})
	}
	return withCurrentNames(members.sorted()), nil
}

// withCurrentNames renames a parameter that has its earlier name.
func withCurrentNames(parameters jsonMembers) jsonMembers {
	if text := parameters.get(keyPropdict); text != "" && parameters.get(keyPdict) == "" {
		return memberSet{settled: parameters}.with(keyPdict, text).with(keyPropdict, "").all()
	}
	return parameters
}

// parameterMisfit returns what a defined parameter should be, if it is not.
func parameterMisfit(key string, value syntax.Node) string {
	switch kind := value.Kind(); {
	case (key == "reference" || key == keyPdict || key == keyPropdict) && kind != syntax.String:
		return "a string"
	case key == "resulttime" && kind != syntax.Time && (kind != syntax.String || !instant.Is(value.Text())):
		return "an instant"
	case key == "unicindex" && kind != syntax.Bool:
		return "a boolean"
	}
	return ""
}

// userData keeps the members that are left once the features have been taken.
func (r *reader) userData(o *Observation) error {
	var members jsonMembers
	for i := range r.others {
		m := &r.others[i]
		if m.isTaken {
			continue
		}
		n, err := r.node(&m.member)
		if err != nil {
			return err
		}
		r.checkReserved(m.keyAt, m.key)
		text, err := n.JSON()
		if err != nil {
			return err
		}
		members = keyset.Push(members, jsonMember{m.key, text})
	}
	o.userData.settled = members.sorted()
	return nil
}

// checkReserved notes a finding if an observation's variable feature or user data has a reserved
// name.
func (r *reader) checkReserved(offset int, name string) {
	if r.scrutiny.WantsFindings() && r.model.reserves(name) {
		r.finding(offset, "the name %q is reserved by the format", name)
	}
}

// ilist reads an indexed list, in which every member must be a feature or the results
// (docs/format.md, "Ilist").
func (r *reader) ilist(l *Ilist) error {
	if data := r.bareData(); data.Exists() {
		return r.dataColumns(l, data)
	}
	if err := r.foreignObject(); err != nil {
		return err
	}
	switch {
	case r.has(roleType) || r.isCompact != r.nameIn.exists() || len(r.coded) > 0 && !r.isCompact:
		return faultAt(r.start,
			`found a document with a "type", expected an Ilist, which has none; Decode reads an observation`)
	case !r.has(roleOrder):
		return faultAt(r.start, `found no "order", which an Ilist always has`)
	}
	if err := r.indexed(l); err != nil {
		return err
	}
	for i := range r.others {
		if m := &r.others[i]; !m.isTaken && roleOf(m.key) != roleInformation {
			return faultAt(m.keyAt, `found the member %s, expected only features and one result: `+
				`an observation, with its "type", can hold more`, syntax.Quote(m.key))
		}
	}
	return nil
}

// takeIlistResult finds the member that holds an Ilist's results, once the features are taken. It
// is the first array that is left, or failing that the first member.
func (r *reader) takeIlistResult(l *Ilist) error {
	if r.isCompact {
		name, err := r.node(&r.nameIn)
		if err != nil {
			return err
		}
		if name.Kind() != syntax.String || name.Is("") || checkResultName(name.Text()) != nil {
			return name.Mismatch("a name for the results that the format does not reserve")
		}
		l.resultName = name.Text()
		return nil
	}
	var found *otherMember
	for i := range r.others {
		m := &r.others[i]
		if !m.isTaken && roleOf(m.key) != roleInformation && (found == nil || !found.isArray() && m.isArray()) {
			found = m
		}
	}
	if found == nil {
		return nil
	}
	if found.key == "" {
		return faultAt(found.keyAt, "found an empty key, expected a name for the results")
	}
	l.resultName, r.defined[roleResult], found.isTaken = found.key, found.member, true
	return nil
}

func (m *otherMember) isArray() bool { return m.node.IsA(syntax.Array) }

// readIndex reads a list of lists, a flat list or a bare integer.
func (r *reader) readIndex() error {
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

// resolve fits the index to the features and the results.
func (r *reader) resolve(l *Ilist, list *listing) error {
	choice, features, problem := r.index.choose(list, l.stored.len())
	if problem != nil {
		return r.misfitFault(problem)
	}
	return r.adopt(l, choice, features, list)
}

// adopt makes a reading final: the list gets its features, and the arrays among them are no longer
// user data.
func (r *reader) adopt(l *Ilist, choice reading, features []feature, list *listing) error {
	if len(features) > r.parser.Limits.MaxFeatures {
		return r.parser.Limits.TooManyFeatures(r.start)
	}
	l.fixed = features
	if !choice.arraysAreUserData && len(list.possible) > 0 {
		r.findings = append(r.findings, list.findings...)
		for i := range list.possible {
			r.other(list.possible[i].name).isTaken = true
		}
	}
	if choice.oneArrayResult {
		n, err := r.node(&r.defined[roleResult])
		if err != nil {
			return err
		}
		if l.stored, err = r.values(n, 1, roleResult); err != nil {
			return err
		}
	}
	if r.scrutiny.WantsFindings() && r.index.explicit {
		r.checkExplicit(l)
	}
	return nil
}

// checkExplicit notes the findings of an explicit index: that it is empty, or that "coupled" says
// otherwise.
func (r *reader) checkExplicit(l *Ilist) {
	if !r.index.usesKeys(l.features(), l.Len()) {
		r.finding(r.defined[roleIndex].at, "found an empty array, which counts as absent")
		return
	}
	if c, found := r.index.contradiction(l.features(), l.Len()); found {
		r.finding(c.offset, "%s and %s are not coupled in the index, which prevails", syntax.Quote(c.first),
			syntax.Quote(c.second))
	}
}

// misfitFault finds where in the input a misfit's path leads.
func (r *reader) misfitFault(problem *misfit) error {
	offset := problem.offset
	if _, isPacked := r.packedAt(&r.defined[problem.member]); isPacked {
		offset = r.defined[problem.member].at
	} else if problem.member != roleCoupled {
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
