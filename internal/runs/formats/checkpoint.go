package formats

import (
	"encoding/binary"
	"io"

	"github.com/mfgtop/mfgtop/internal/engine"
	"github.com/mfgtop/mfgtop/internal/runs/stored"
	"github.com/mfgtop/mfgtop/solver"
)

// WriteCheckpoint writes a checkpoint's file, and returns its format: the envelope's,
// or a newer one if the checkpoint's levels need that.
func (e Envelope) WriteCheckpoint(file io.Writer, c *solver.Checkpoint) (format int, err error) {
	w := checkpointWriter{envelope: e, file: file}
	if _, err := c.WriteTo(&w); err != nil {
		return 0, err
	}
	return w.envelope.Format, w.payload.end()
}

// checkpointWriter holds back a checkpoint's first bytes until it has the whole head,
// since the levels in that decide the format in the envelope's header.
type checkpointWriter struct {
	envelope Envelope
	file     io.Writer
	held     []byte
	payload  *sealer // nil until the header is written
}

func (w *checkpointWriter) Write(p []byte) (int, error) {
	if w.payload != nil {
		return w.payload.Write(p)
	}
	w.held = append(w.held, p...)
	var length uint64
	start, err := binary.Decode(w.held, binary.LittleEndian, &length)
	if err != nil || uint64(len(w.held)-start) < length {
		return len(p), nil
	}
	head, err := engine.DecodeHead[stored.Checkpoint](w.held[start:][:length])
	if err != nil {
		return 0, err
	}
	w.envelope.Format = max(w.envelope.Format, ofLevels(head.Accuracy.Levels))
	if w.payload, err = w.envelope.begin(w.file, CheckpointMagic); err != nil {
		return 0, err
	}
	_, err = w.payload.Write(w.held)
	return len(p), err
}
