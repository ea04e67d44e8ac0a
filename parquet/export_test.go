package parquet

// SetGroupSize makes a short table a long one.
func (w *Writer) SetGroupSize(rows int) { w.rows.groupSize = rows }
