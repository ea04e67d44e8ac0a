package obsjson

import (
	"math/bits"
	"slices"

	"github.com/obsjson/obsjson/internal/keyset"
	"github.com/obsjson/obsjson/internal/syntax"
)

// This file settles the index form that is written, which includes the choice between the generic
// and the explicit form (docs/format.md, "The index").
// Coupling a feature to one that determines it repeats its values. That is cheap for the city
// of each station, and ruinous for the polygon of each reading in a log.

// The generic form may exceed the explicit by this many bytes, or by this part of it.
const (
	toleratedBytes = 256
	toleratedPart  = 10
)

// withoutRepeats returns the explicit form of a generic document, if the repeats make that too large.
// It works the sizes out from each distinct value, and never writes the repeats.
func (d *document) withoutRepeats(options EncodeOptions) (_ layout, isBetter bool) {
	if d.mostRepeatedBytes() <= d.leastIndexBytes() {
		return layout{}, false
	}
	lay, explicit := d.explicitLayout(), *d
	explicit.setLayout(lay)

	var m meter
	_ = m.start(nil, &options) // the caller has checked them
	index := m.indexBytes(&explicit)
	excess := m.repeatedBytes(d) + m.headingBytes(d) - m.headingBytes(&explicit) - index
	switch {
	case excess <= toleratedBytes:
		return lay, false
	case excess > (explicit.mostBytes()+index)/toleratedPart:
		return lay, true
	}
	// Only this close to the threshold does the exact size of the rest matter.
	m.options.Information = false
	m.bytesOf(func() { m.document(&explicit) })
	return lay, excess > int64(len(m.Whole()))/toleratedPart
}

// explicitLayout lists each value once.
func (d *document) explicitLayout() layout {
	features, _ := distinctFeatures(d.list.features(), bySpelling, d.list.Len())
	if !d.needsOrder {
		features = inDefaultOrder(features)
	}
	return layout{IndexExplicit, features}
}

// leastIndexBytes is a lower bound on the size of an explicit index, in any format.
func (d *document) leastIndexBytes() int64 {
	return int64(d.list.Len()) * int64(countVarying(d.features))
}

// mostRepeatedBytes is an upper bound on what repeats cost. It spares most documents a table of their values.
func (d *document) mostRepeatedBytes() (size int64) {
	countsHeading := false
	for i := range d.features {
		c := &d.features[i].values
		isIncreasing := c.increasing()
		// The hashes of texts differ from run to run. With the heading in the bound, the choice of form cannot.
		countsHeading = countsHeading || len(c.values) > 0 || c.holds(shapeRaised) || c.holds(shapeProperty) ||
			c.holds(shapeNumber) && !isIncreasing
		if isIncreasing {
			continue
		}
		seen := make(hashFilter, c.len()/2+1)
		for _, p := range c.points() {
			v := pointValue(p)
			if seen.add((unsignedZero(v.a) + bits.RotateLeft64(unsignedZero(v.b), 29)) * 0x9e3779b97f4a7c15) {
				size += longestPoint
			}
		}
		for i := 0; i < c.len() && !c.holds(shapePoint); i++ {
			if v := c.at(i); seen.add(bySpelling.hash(v)) {
				size += v.mostBytes()
			}
		}
	}
	if countsHeading {
		size += d.mostHeadingBytes()
	}
	return size
}

// mostHeadingBytes is an upper bound on the size of "order" and "coupled".
func (d *document) mostHeadingBytes() int64 {
	name := func(i int) int64 { return int64(len(`"",`) + longestEscape*len(d.features[i].name)) }
	size := int64(len(`"order":[],"coupled":{},`))
	for i := range d.features {
		size += name(i)
	}
	for _, pair := range d.coupled {
		size += name(pair.follower) + name(pair.leader)
	}
	return size
}

// hashFilter marks three bits of one word for each hash.
type hashFilter []uint64

// add reports whether the hash may have been added before. With a word for two hashes, one in 300 only seems so.
func (f hashFilter) add(hash uint64) bool {
	word, _ := bits.Mul64(hash, uint64(len(f)))
	mark := uint64(1)<<(hash>>20&63) | 1<<(hash>>26&63) | 1<<(hash>>32&63)
	seemsKnown := f[word]&mark == mark
	f[word] |= mark
	return seemsKnown
}

// The most bytes that an item takes in any format, with its comma.
const (
	longestNumber  = 26
	longestInstant = 38
	longestPoint   = 2*longestNumber + 2
	longestWrapper = 128 // a value's type key and braces, and a content that is not in its text
	longestEscape  = 6   // what one byte of a text can become
)

// mostBytes is an upper bound on the size of the column's items.
func (c *column) mostBytes() (size int64) {
	if !c.holds(shapeNumber) {
		size = int64(len(c.instants()))*longestInstant + int64(len(c.points()))*longestPoint +
			int64(len(c.raised()))*(longestPoint+longestNumber)
		values := c.values
		if c.holds(shapeProperty) {
			values = c.unpacked()
		}
		for i := range values {
			size += values[i].mostBytes()
		}
		return size
	}
	for i := c.nextStandIn(0); i < len(c.numbers()); i = c.nextStandIn(i + 1) {
		size += c.at(i).mostBytes()
	}
	return size + int64(len(c.numbers()))*longestNumber
}

func (v ESValue) mostBytes() int64 {
	return longestWrapper + longestEscape*int64(len(v.name)+len(v.text))
}

// mostBytes is an upper bound on the size of the document without its index.
func (d *document) mostBytes() int64 {
	member := func(key, text string) int64 { return ESValue{name: key, text: text}.mostBytes() }
	size := member(d.id, d.name) + 2*member(d.list.ResultName(), "") + d.list.results().mostBytes()
	for _, members := range [...]jsonMembers{d.parameters, d.userData} {
		for _, m := range members {
			size += member(m.key, m.text)
		}
	}
	for i := range d.features {
		size += member(d.features[i].name, d.features[i].name) + d.features[i].values.mostBytes()
	}
	return size
}

// meter is a writer whose output is only counted.
type meter struct{ writer }

func (m *meter) bytesOf(write func()) int64 {
	m.Buf = m.Buf[:0]
	write()
	return int64(len(m.Buf))
}

// repeatedBytes is what the features' lists would shrink by if each value stood once.
func (m *meter) repeatedBytes(d *document) (size int64) {
	for i := range d.features {
		f := &d.features[i]
		distinct, positions := f.values.distinct(bySpelling)
		if positions == nil {
			continue
		}
		kind := d.model.kindOf(f.name)
		for position, count := range keyset.Count(positions, distinct.len()) {
			if count > 1 {
				size += (count - 1) * m.bytesOf(func() { m.value(distinct.at(position), kind) })
			}
		}
		size += m.bytesOf(func() { m.OpenArray(f.len()) }) - m.bytesOf(func() { m.OpenArray(distinct.len()) })
	}
	return size
}

// headingBytes is the size of the members that say how the features relate.
func (m *meter) headingBytes(d *document) int64 {
	return m.bytesOf(func() {
		if d.hasOrder && !m.isCompact {
			m.Key(keyOrder)
			m.order(d)
		}
		if len(d.coupled) > 0 {
			m.coupled(d)
		}
	})
}

// indexBytes is the size of the member "index".
func (m *meter) indexBytes(d *document) int64 {
	rows := d.list.Len()
	features := slices.DeleteFunc(slices.Clone(d.features), func(f feature) bool { return m.omitsKeys(&f) })
	size := m.bytesOf(func() {
		m.Key(keyIndex)
		m.OpenArray(len(features))
		for range features {
			m.OpenArray(rows)
			m.Keys([]uint32{0}) // so that the commas are those of a list that is not empty
			m.CloseArray()
		}
		m.CloseArray()
	})
	for i := range features {
		counts := []int64{int64(rows)}
		if f := &features[i]; f.len() > 1 {
			counts = keyset.Count(f.allKeys(rows), f.len())
		}
		counts[0]--
		for key, count := range counts {
			size += count * int64(syntax.KeySize(uint32(key), m.Language))
		}
	}
	return size
}

// Columns takes the list apart in the given index form, as a document would have it.
// [NewIlist] and [NewObservation] put it together again.
func (l Ilist) Columns(form IndexForm) (Columns, error) {
	d := document{list: &l, model: observationModel}
	if err := d.arrange(&EncodeOptions{Index: form}); err != nil {
		return Columns{}, err
	}
	lay := d.layout
	c := Columns{Results: l.results().unpacked(), ResultName: l.resultName}
	for i := range lay.features {
		f := &lay.features[i]
		c.Features = append(c.Features, Feature{f.name, f.values.unpacked()})
		if lay.form == IndexExplicit {
			c.Index = append(c.Index, f.intKeys(l.Len()))
		}
	}
	for _, pair := range lay.couplings() {
		if c.Coupled == nil {
			c.Coupled = map[string]string{}
		}
		c.Coupled[lay.features[pair.follower].name] = lay.features[pair.leader].name
	}
	return c, nil
}

// arrange settles the index form and the order of the features.
func (d *document) arrange(options *EncodeOptions) error {
	order := defaultOrdering
	if d.needsOrder {
		order = ownOrdering
	}
	lay, err := d.list.layout(options.Index, order)
	if err != nil {
		return err
	}
	d.needsOrder = d.needsOrder || d.userDataNeedsOrder()
	d.setLayout(lay)
	if options.Index == IndexAuto && len(d.coupled) > 0 && d.list.Len() > 0 {
		if explicit, isBetter := d.withoutRepeats(*options); isBetter {
			d.setLayout(explicit)
		}
	}
	return nil
}

// setLayout also works out whether the layout needs "coupled" and "order".
func (d *document) setLayout(lay layout) {
	d.layout, d.coupled = lay, lay.couplings()
	d.hasOrder = d.needsOrder || lay.form != IndexImplicit && !isDefaultOrder(lay.features)
}

// IndexForm returns the form in which the rows are written by default, in JSON.
func (l Ilist) IndexForm() IndexForm { return l.outgoing().defaultForm() }

// IndexForm returns the form in which the rows are written by default, in JSON.
func (o Observation) IndexForm() IndexForm { return o.outgoing().defaultForm() }

func (d document) defaultForm() IndexForm {
	_ = d.arrange(new(EncodeOptions)) // only a form that is asked for by name can fail
	return d.form
}
