package obsjson

import (
	"bytes"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"math"
	"slices"

	"github.com/obsjson/obsjson/internal/instant"
	"github.com/obsjson/obsjson/internal/packed"
	"github.com/obsjson/obsjson/internal/syntax"
)

// This file has what the packed profile adds to the compact one (docs/packed.md): it turns columns into the plain
// slices of internal/packed and back, and seals the document.

// The seal is the last member: the key codeSeal, and a byte string of the version and a checksum.
const (
	packedVersion = 1
	checksumSize  = 4
	sealSize      = 3 + checksumSize
)

func checksum(document []byte) []byte {
	document = syntax.WithoutSelfDescription(document)
	return binary.BigEndian.AppendUint32(nil, crc32.Checksum(document, crc32.MakeTable(crc32.Castagnoli)))
}

// packedMembers is the CBOR of the lists that gain by packing. Any other is nil.
type packedMembers struct {
	features       [][]byte
	results, index []byte
}

// packedDocument writes d, whose form may give way to a smaller one.
func (w *writer) packedDocument(d *document) {
	start := len(w.Buf)
	w.sealed(d)
	if w.options.Index != IndexAuto || len(d.coupled) == 0 || d.list.Len() == 0 || w.Fault != nil {
		return
	}
	// Only with keys can the rows of a log be sorted by the stations that take turns in it.
	explicit, end := *d, len(w.Buf)
	if explicit.setLayout(d.explicitLayout()); !dropsExactRepeats(d.features, explicit.features) {
		return
	}
	if w.sealed(&explicit); len(w.Buf)-end < end-start {
		end = start + copy(w.Buf[start:], w.Buf[end:])
	}
	w.Buf = w.Buf[:end]
}

// dropsExactRepeats reports whether some feature has far fewer values in its second form, and none has lost a value
// that is only equal to another, as -0 is to 0.
func dropsExactRepeats(features, distinct []feature) (isShorter bool) {
	positions := positionsByName(distinct)
	for i := range features {
		f, kept := &features[i], distinct[positions[features[i].name]].len()
		if kept == f.len() {
			continue
		}
		spellings := map[ESValue]bool{}
		for key := range f.len() {
			spellings[f.values.at(key)] = true
		}
		if len(spellings) != kept {
			return false
		}
		isShorter = isShorter || kept < f.len()/4
	}
	return isShorter
}

// sealed writes a compact document if packing gains no more than the seal costs.
func (w *writer) sealed(d *document) {
	p := packing{Packer: packed.NewPacker()}
	defer p.Release()
	_ = p.plain.start(nil, &w.options) // the caller has checked them
	members, start := p.members(d), len(w.Buf)
	if d.packed = nil; p.saved <= sealSize || p.plain.Fault != nil {
		w.document(d)
		return
	}
	d.packed = members
	w.document(d)
	w.code(codeSeal)
	w.Buf = append(syntax.AppendHead(w.Buf, syntax.MajorBytes, 1+checksumSize), packedVersion)
	w.Buf = append(w.Buf, checksum(w.Buf[start:])...)
}

// packing is the packing of one document.
type packing struct {
	*packed.Packer
	plain meter
	saved int64 // at least
}

func (p *packing) members(d *document) *packedMembers {
	members, rows := &packedMembers{features: make([][]byte, len(d.features))}, d.list.Len()
	for i := range d.features {
		values, kind := &d.features[i].values, d.model.kindOf(d.features[i].name)
		list := p.list(values, kind, func(numbers []float64) []byte { return p.List(&packed.List{Numbers: numbers}) })
		members.features[i] = p.ifSmaller(list, values.len(), func() { p.plain.list(values, kind, "") })
	}
	if rows == 0 {
		return members
	}
	var keys []packed.Keys
	if d.form != IndexTrivial {
		keys = plainKeysOf(d.features, rows, d.form == IndexExplicit)
	}
	results := p.list(d.list.results(), KindNamed, func(numbers []float64) []byte {
		return p.Results(numbers, keys, d.seasons())
	})
	members.results = p.ifSmaller(results, rows, func() { p.plain.results(d) })
	if d.form == IndexExplicit {
		members.index = p.ifSmaller(byteString(p.Index(keys, rows)), rows*len(keys), func() { p.plain.index(d) })
	}
	return members
}

// plainKeysOf gives each feature a key for each row if the index is explicit, and else its stride.
func plainKeysOf(features []feature, rows int, isExplicit bool) []packed.Keys {
	keys := make([]packed.Keys, len(features))
	for i := range features {
		f := &features[i]
		keys[i] = packed.Keys{Values: f.len(), Stride: f.stride, Role: packedRoles[f.name]}
		if isExplicit && f.len() > 1 {
			keys[i].OfRow = f.allKeys(rows)
		}
	}
	return keys
}

var packedRoles = map[string]packed.Role{
	KeyDatation: packed.Time, KeyLocation: packed.Place, KeyProperty: packed.Quantity,
}

func byteString(data []byte) []byte {
	return append(syntax.AppendHead(make([]byte, 0, 9+len(data)), syntax.MajorBytes, uint64(len(data))), data...)
}

// ifSmaller returns a packed list unless the plain one is as small. A plain list takes at least a byte for each item,
// so mostly it need not be written to know that it is larger.
func (p *packing) ifSmaller(list []byte, items int, writePlain func()) []byte {
	saved := int64(items - len(list))
	if list != nil && saved <= sealSize {
		saved = p.plain.bytesOf(writePlain) - int64(len(list))
	}
	if list == nil || saved <= 0 {
		return nil
	}
	p.saved += saved
	return list
}

// list returns the CBOR of a column as a packed list, or nil if it has no such form.
func (p *packing) list(c *column, kind Kind, packNumbers func([]float64) []byte) []byte {
	if c.len() < 2 {
		return nil
	}
	if c.holds(shapeRaised) || c.holds(shapeProperty) {
		c = &column{values: c.unpacked()}
	}
	if len(c.values) == 0 && c.holds(shapeNumber) {
		return byteString(packNumbers(c.numbers()))
	}
	if len(c.values) == 0 {
		return p.uniform(c, kind)
	}
	numbers, others := c.references()
	if others.len() == c.len() {
		return p.uniform(&others, kind)
	}
	if others.len() == 0 {
		return byteString(packNumbers(numbers))
	}
	beside := p.uniform(&others, kind)
	plainSize := p.plain.bytesOf(func() { p.plain.list(&others, kind, "") })
	if beside == nil || plainSize <= int64(len(beside)) {
		beside = p.plain.Buf
	}
	return slices.Concat([]byte{syntax.MajorArray | 2}, byteString(packNumbers(numbers)), beside)
}

// references returns the column as numbers, in which each stand-in is for one of the others. Those do not repeat.
func (c *column) references() (numbers []float64, others column) {
	if numbers = slices.Clone(c.numbers()); len(numbers) == 0 {
		standIns := c.asNumbers(0)
		numbers = standIns.numbers()
	}
	positions, renumbered := map[ESValue]float64{}, make([]float64, len(c.values))
	for i, number := range numbers {
		old, ok := standsFor(number)
		if !ok {
			continue
		}
		if v := c.values[old]; renumbered[old] == 0 {
			if renumbered[old], ok = positions[v]; !ok {
				positions[v], renumbered[old] = standIn(others.len()), standIn(others.len())
				others.add(v)
			}
		}
		numbers[i] = renumbered[old]
	}
	return numbers, others
}

// fewTexts is the length below which a list of texts or names stays plain, for general CBOR tools to show.
const fewTexts = 64

// uniform packs values that are no numbers, if all have one form. It returns nil otherwise.
func (p *packing) uniform(c *column, kind Kind) []byte {
	var l packed.List
	if c.count > 0 {
		l.Instants, l.Points = c.instants(), c.points()
	}
	for _, v := range c.values {
		switch l.Names = append(l.Names, v.name); {
		case v.form != c.values[0].form:
			return nil
		case v.form == formInstant:
			l.Instants = append(l.Instants, v.bound(0))
		case v.form == formSlot && v.boundCount() == 2:
			l.Instants, l.Ends = append(l.Instants, v.bound(0)), append(l.Ends, v.bound(1))
		case v.form == formPoint && v.text == "":
			l.Points, l.Altitudes = append(l.Points, v.point()), append(l.Altitudes, math.NaN())
		case v.form == formPoint:
			l.Points, l.Altitudes = append(l.Points, v.point()), append(l.Altitudes, v.position().altitude)
		case v.form == formString:
			l.Texts = append(l.Texts, v.text)
		case v.form != formNone || kind == KindNamed:
			return nil
		}
	}
	// An offset in seconds before a leap second, say, makes an instant that only its text can carry.
	isOdd := func(at instant.Instant) bool { return !at.IsValid() }
	if slices.ContainsFunc(l.Instants, isOdd) || slices.ContainsFunc(l.Ends, isOdd) {
		return nil
	}
	if !slices.ContainsFunc(l.Altitudes, isFinite) {
		l.Altitudes = nil
	}
	if len(c.values) > 0 && c.values[0].form != formNone && !slices.ContainsFunc(c.values, ESValue.hasName) {
		l.Names = nil
	}
	if (l.Names != nil || l.Texts != nil) && c.len() < fewTexts {
		return nil
	}
	return byteString(p.List(&l))
}

// seasons returns after how many steps in time a series may repeat itself: a day, a week or a year.
func (d *document) seasons() []int {
	const day = 86400
	var step int64
	if at := findFeature(d.features, KeyDatation); at >= 0 && d.features[at].len() > 2 {
		times := &d.features[at].values
		if a, b := times.at(times.len()/2), times.at(times.len()/2+1); a.boundCount() > 0 && b.boundCount() > 0 {
			step = max(a.bound(0).Sec-b.bound(0).Sec, b.bound(0).Sec-a.bound(0).Sec)
		}
	}
	switch {
	case step == 0:
		return []int{7, 12, 24}
	case step >= 28*day:
		return []int{12}
	case step > day/2:
		return []int{7, 365}
	}
	return []int{int((day + step/2) / step)}
}

// unpacking is what a reader has found of the packed profile.
type unpacking struct {
	*packed.Unpacker
	lists   map[int]packedList // by their offsets
	first   int                // the offset of the first
	results packed.List
}

// packedList is a list as it stands in the input, and any values beside it: packed as well, or as an array.
type packedList struct {
	data, others []byte
	plainOthers  syntax.Node
}

// scanPacked passes over a packed list, if one is next.
func (r *reader) scanPacked() (isPacked bool, err error) {
	p := &r.parser
	at, mark := p.Offset(), p.Mark()
	var l packedList
	if l.data, isPacked = p.ByteString(); !isPacked {
		if !p.OpenPair() {
			return false, nil
		}
		if l.data, isPacked = p.ByteString(); !isPacked {
			p.Rewind(mark)
			return false, nil
		}
		var ok bool
		if l.others, ok = p.ByteString(); !ok {
			l.plainOthers, err = p.Value()
			if err == nil && (l.plainOthers.Kind() != syntax.Array || l.plainOthers.Len() == 0) {
				err = l.plainOthers.Mismatch("the values beside a packed list")
			}
		}
	}
	if r.unpacking == nil {
		r.unpacking = &unpacking{lists: map[int]packedList{}, first: at}
	}
	r.unpacking.lists[at] = l
	return true, err
}

// checkSeal comes before any list is unpacked, so that a damaged one never gives other numbers.
func (r *reader) checkSeal(data []byte) error {
	i := slices.IndexFunc(r.coded, func(m member) bool { return m.code == codeSeal })
	if i < 0 {
		return faultAt(r.unpacking.first, "found a byte string, which as a packed list needs the checksum under key %d",
			codeSeal)
	}
	at := r.coded[i].at
	switch seal, end := data[at:], len(data)-checksumSize; {
	case len(seal) > 1 && seal[1] != packedVersion:
		return faultAt(at, "found version %d of the packed profile, expected %d: "+
			"the document is from a later release, or is damaged", seal[1], packedVersion)
	case len(seal) != sealSize-1 || seal[0] != syntax.MajorBytes|(1+checksumSize):
		return faultAt(at, "key %d must be the last, and hold a version and a checksum", codeSeal)
	case !bytes.Equal(checksum(data[:end]), data[end:]):
		return faultAt(at, "the checksum does not match: the packed document was damaged or changed")
	}
	return nil
}

func (r *reader) packedAt(m *member) (l packedList, ok bool) {
	if r.unpacking != nil {
		l, ok = r.unpacking.lists[m.at]
	}
	return l, ok
}

// packedFault gives an error of the unpacker its place.
func (r *reader) packedFault(at int, err error) error {
	switch {
	case err == nil:
		return nil
	case errors.Is(err, packed.ErrTooLarge):
		return r.parser.Limits.TooLargeUnpacked(at, r.neededBytes())
	}
	return faultAt(at, "in a packed list: %v", err)
}

func (r *reader) unpackColumn(at int, l packedList, role role) (c column, err error) {
	if role == roleResult && packed.Length(l.data) > uint64(r.parser.Limits.MaxResults) {
		return c, r.parser.Limits.TooManyResults(at)
	}
	var others column
	if l.plainOthers.Exists() {
		others, err = r.values(l.plainOthers.First(), l.plainOthers.Len(), role)
	} else if l.others != nil {
		others, _, err = r.unpackList(at, l.others, role, 0)
	}
	if err != nil {
		return c, err
	}
	if others.holds(shapeNumber) { // which also covers a list that is sorted into series
		return c, faultAt(at, "found a number, a null or a faulty value among the values beside a packed list")
	}
	c, list, err := r.unpackList(at, l.data, role, others.len())
	if err != nil {
		return c, err
	}
	if len(others.values) > 0 {
		c.values = others.values
	} else if others.len() > 0 {
		if err := r.unpacking.Spend(others.len(), valueSize); err != nil {
			return c, r.packedFault(at, err)
		}
		c.values = others.unpacked()
	}
	if list.Sorted == nil {
		return c, r.checkUnpacked(at, &c, role)
	}
	if r.unpacking.results = list; role != roleResult {
		return c, faultAt(at, "found a feature whose values are sorted into series, as only results may be")
	}
	return c, nil
}

func (r *reader) unpackList(at int, data []byte, role role, others int) (c column, l packed.List, err error) {
	if l, err = r.unpacking.List(data, others); err != nil {
		return c, l, r.packedFault(at, err)
	}
	if l.Ends == nil && l.Altitudes == nil && l.Texts == nil && l.Names == nil {
		switch {
		case len(l.Instants) > 0:
			c.packedItems = instantItems(l.Instants)
		case len(l.Points) > 0:
			c.packedItems = pointItems(l.Points)
		default:
			c.packedItems = numberItems(l.Numbers)
		}
		return c, l, nil
	}
	size := int64(valueSize) // a text is counted already
	if l.Ends != nil || l.Altitudes != nil {
		size += 2 * packedInstantSize
	}
	if err := r.unpacking.Spend(l.Len(), size); err != nil {
		return c, l, r.packedFault(at, err)
	}
	c.values = make([]ESValue, l.Len())
	for i := range c.values {
		v := &c.values[i]
		switch {
		case l.Ends != nil:
			*v = slotValue(appendInterval(nil, l.Instants[i], l.Ends[i]))
		case l.Instants != nil:
			*v = instantValue(l.Instants[i])
		case l.Altitudes != nil:
			*v = position{l.Points[i], l.Altitudes[i], isFinite(l.Altitudes[i])}.value()
		case l.Points != nil:
			*v = pointValue(l.Points[i])
		case l.Texts != nil:
			*v = ESValue{form: formString, text: l.Texts[i]}
		case role.kind() == KindNamed:
			return c, l, faultAt(at, "found a packed list of bare names, which only a defined feature may be")
		default:
			v.kind = role.kind()
		}
		if l.Names != nil {
			v.name = l.Names[i]
		}
	}
	return c, l, nil
}

// checkUnpacked applies the rules for values. It notes only the first finding, as all have the list's place.
func (r *reader) checkUnpacked(at int, c *column, role role) error {
	if !c.holdsOnly(role.kind()) {
		return faultAt(at, "found a packed list of values that the feature %q cannot hold", roleKeys[role])
	}
	// A reference is short whatever it stands for. Counting that keeps later work within what a plain document costs.
	for i := c.nextStandIn(0); i < len(c.numbers()); i = c.nextStandIn(i + 1) {
		position, _ := standsFor(c.numbers()[i])
		if err := r.unpacking.Spend(1, int64(len(c.values[position].text)+len(c.values[position].name))); err != nil {
			return r.packedFault(at, err)
		}
	}
	for i, known := 0, len(r.findings); r.scrutiny.WantsFindings() && i < c.len() && len(r.findings) == known; i++ {
		switch v := c.at(i); {
		case v.IsNull() && role != roleResult:
			r.finding(at, "found null as item %d, a missing value of a feature", i)
		case v.form == formPoint && !syntax.OnEarth(v.point()):
			r.finding(at, "the position %v of item %d is out of range: longitude runs to ±180 and latitude to ±90",
				[2]float64(v.point()), i)
		case v.kind == KindDatation && v.form == formNone && instant.LooksLikeDate(v.name) && !instant.Is(v.name):
			r.finding(at, "%s is shaped like a date but is none, so it is read as a name", syntax.Quote(v.name))
		}
	}
	return nil
}

// unpackIndex reads the keys of the features that have several values.
func (r *reader) unpackIndex(at int, l packedList, features []feature, rows int) error {
	if rows == 0 || l.others != nil || l.plainOthers.Exists() {
		return faultAt(at, "a packed index must be one byte string, and needs results")
	}
	keys := plainKeysOf(features, rows, false)
	if err := r.unpacking.Index(l.data, keys, rows); err != nil {
		return r.packedFault(at, err)
	}
	for _, k := range keys {
		if k.OfRow != nil {
			r.index.lists = append(r.index.lists, k.OfRow)
		}
	}
	r.index.explicit = true
	return nil
}

// unsortResults fills in results that were sorted into series, once the features have their keys.
func (r *reader) unsortResults(l *Ilist) error {
	results, at := &r.unpacking.results, r.defined[roleResult].at
	if results.Sorted == nil {
		return nil
	}
	if !r.index.explicit && slices.ContainsFunc(l.fixed, func(f feature) bool { return f.keys != nil }) {
		return faultAt(at, "found results that are sorted into series, which the trivial form does not allow")
	}
	if err := r.unpacking.Unsort(results, plainKeysOf(l.fixed, l.Len(), r.index.explicit)); err != nil {
		return r.packedFault(at, err)
	}
	return r.checkUnpacked(at, &l.stored, roleResult)
}
