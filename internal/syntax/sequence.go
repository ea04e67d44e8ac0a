package syntax

import "bytes"

// This file reads a text value by value, without keeping them all on the tape.

// Visit parses the value at offset for use, which must not keep it.
func (p *Parser) Visit(offset int, use func(Node) error) error {
	defer p.Rewind(p.Mark())
	p.pos, p.depth = offset, 0
	return p.visitNext(use)
}

func (p *Parser) visitNext(use func(Node) error) error {
	node, err := p.Value()
	if err != nil {
		return err
	}
	defer p.release(node)
	return use(node)
}

// EachItem gives use every value to the end of a JSON text, and in place of an array its items. The values may
// follow one another directly, line by line, or with the separators of RFC 7464. Use must not keep them.
// An array that starts with an array is one value.
func (p *Parser) EachItem(use func(n Node, isInArray bool) error) error {
	alone, item := func(n Node) error { return use(n, false) }, func(n Node) error { return use(n, true) }
	for p.skipSeparators(); p.pos < len(p.data); p.skipSeparators() {
		start := p.Mark()
		array, isArray := p.Open(Array)
		if p.skipSpace(); isArray && p.pos < len(p.data) && p.data[p.pos] == '[' {
			p.Rewind(start)
			isArray = false
		}
		if !isArray {
			if err := p.visitNext(alone); err != nil {
				return err
			}
		}
		for isArray {
			var err error
			if isArray, err = p.More(&array); isArray {
				err = p.visitNext(item)
			}
			if err != nil {
				return err
			}
		}
	}
	return nil
}

// skipSeparators passes over what may stand between values. Files that are joined each bring their byte-order mark.
func (p *Parser) skipSeparators() {
	for p.skipSpace(); p.pos < len(p.data); p.skipSpace() {
		if bytes.HasPrefix(p.data[p.pos:], []byte(ByteOrderMark)) {
			p.pos += len(ByteOrderMark)
		} else if !p.accept(recordSeparator) {
			return
		}
	}
}

// TypeOf returns the text of the member "type" of the JSON object in data, or else "". It reads no further than that.
func TypeOf(data []byte) string {
	var p Parser
	if p.Start(data, JSON, Unlimited()) != nil {
		return ""
	}
	for object, ok := p.Open(Object); ok; {
		key, _, more, _ := p.Member(&object)
		if !more {
			break
		}
		isType := string(key) == "type"
		value, err := p.LenientValue()
		if ok = err == nil; ok && isType && value.Kind() == String {
			return value.Text()
		} else if ok {
			p.release(value)
		}
	}
	return ""
}
