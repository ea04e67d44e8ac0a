package influx

// SetMemory makes a short output a long one.
func (w *Writer) SetMemory(entries int) { w.ledger.capacity = entries }
