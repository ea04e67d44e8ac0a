package obsjson

import "github.com/obsjson/obsjson/internal/syntax"

// This file reads the properties of a pass, and spells them as propertyValue does.

func (p *pass) propertyList(c *column) {
	start := len(p.Input()) - len(p.Rest())
	if p.memo != nil && p.memo.recall(p, c) {
		return
	}
	if p.Peek() != syntax.ArrayShape {
		p.properties(c, nil)
	} else if array := p.Enter(syntax.ArrayShape); p.Next(&array) {
		p.properties(c, &array)
	}
	if p.memo != nil && p.IsSound() {
		p.memo.remember(p, c, p.Input()[start:len(p.Input())-len(p.Rest())])
	}
}

// properties reads the items of an array from the current one on, or else a value without brackets. It packs them, if
// the document is short and they are a few records without names.
func (p *pass) properties(c *column, array *syntax.Container) {
	var entries [16]uint64
	var texts []byte
	count := 0
	spelt, records, isAtItem := p.Records(propertyFields, array)
	for len(p.Input()) <= smallDocument && len(records) > 0 && count+len(records) <= len(entries) &&
		len(texts)+len(spelt) <= mostPackedText && !p.HasNamedRecord() {
		for i := range records {
			entries[count+i] = propertyEntry(records[i].Lengths, len(texts)+int(records[i].End))
		}
		if count == 0 {
			texts = p.WordRoom(len(spelt) + 8*len(records))
		}
		if texts, count = append(texts, spelt...), count+len(records); !isAtItem {
			texts = withEntries(texts, entries[:count])
			c.packedItems = propertyItems(texts, count)
			p.Keep(texts)
			return
		}
		p.Keep(texts)
		spelt, records, isAtItem = p.Records(propertyFields, array)
	}
	if count > 0 {
		texts = withEntries(texts, entries[:count])
		p.Keep(texts)
		earlier := column{packedItems: propertyItems(texts, count)}
		c.values = earlier.unpacked()
	}
	for p.appendProperties(c, array, spelt, records, isAtItem) {
		spelt, records, isAtItem = p.Records(propertyFields, array)
	}
	p.endList(c)
}

// appendProperties takes what Records has returned, or if that is nothing, reads an item of any other kind. It reports
// whether a further item is next.
func (p *pass) appendProperties(c *column, array *syntax.Container, spelt []byte, records []syntax.Record,
	isAtItem bool) bool {
	if len(records) == 0 {
		p.appendValue(c, KindProperty, array)
		return array != nil && p.Next(array)
	}
	if len(c.values)+len(records) > cap(c.values) {
		if !isAtItem {
			array = nil
		}
		p.growValues(c, len(records), array)
	}
	text, here, end := p.KeepCopy(spelt), p.Mark(), uint32(0)
	for i := range records {
		r := &records[i]
		v := ESValue{kind: KindProperty, form: formProperty, a: r.Lengths, name: text[end:r.Start],
			text: text[r.Start:r.End]}
		if _, isType := typeKind(v.name); isType {
			p.MoveTo(p.MarkOf(r))
			v = p.anyValue(KindProperty)
			p.MoveTo(here)
		}
		if end = r.End; c.count > 0 || v.IsNull() {
			c.add(v)
		} else {
			c.values = append(c.values, v)
		}
	}
	return isAtItem
}
