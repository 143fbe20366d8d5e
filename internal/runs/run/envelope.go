package run

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
)

// Checkpoints and snapshots lie in the same envelope: a header, the payload,
// and the CRC-32C of both. Numbers are little-endian.
type header struct {
	Magic  [8]byte
	Format uint32
	Game   [64]byte // manifest.Game
}

const (
	checkpointMagic = "MFGTOPCK"
	snapshotMagic   = "MFGTOPSN"
)

var errDamaged = errors.New("is truncated or corrupt")

// seal puts a payload in its envelope as it is written.
func (m manifest) seal(magic string, payload content) content {
	return func(w io.Writer) error {
		sum := crc32.New(crc32.MakeTable(crc32.Castagnoli))
		both := io.MultiWriter(sum, w)
		h := header{Format: uint32(m.Format)}
		copy(h.Magic[:], magic)
		copy(h.Game[:], m.Game)
		if err := binary.Write(both, binary.LittleEndian, h); err != nil {
			return err
		}
		if err := payload(both); err != nil {
			return err
		}
		return binary.Write(w, binary.LittleEndian, sum.Sum32())
	}
}

func readHeader(f source, magic string) (header, error) {
	var h header
	err := binary.Read(f, binary.LittleEndian, &h)
	switch {
	case err != nil && err != io.EOF && err != io.ErrUnexpectedEOF:
		return h, err
	case err != nil || string(h.Magic[:]) != magic:
		return h, fmt.Errorf("%s %w", f.Name(), errDamaged)
	case h.Format > newestFormat:
		return h, newerFormat(f.Name(), int(h.Format))
	}
	return h, nil
}

// unseal hands a file's payload to read. The checksum is verified in a pass
// of its own, so that read never allocates for a corrupt length. It is
// called anew if the file is replaced meanwhile.
func unseal(path, magic, game string, read func(io.Reader) error) error {
	_, err := withFile(path, func(f source) (struct{}, error) { return struct{}{}, unsealFile(f, magic, game, read) })
	return err
}

func unsealFile(f source, magic, game string, read func(io.Reader) error) error {
	path := f.Name()
	h, err := readHeader(f, magic)
	if err != nil {
		return err
	}
	info, err := f.Stat()
	if err != nil {
		return err
	}
	start, end := int64(binary.Size(h)), info.Size()-crc32.Size
	sum := crc32.New(crc32.MakeTable(crc32.Castagnoli))
	if _, err := io.Copy(sum, io.NewSectionReader(f, 0, end)); err != nil {
		return err
	}
	var stored [crc32.Size]byte
	if _, err := f.ReadAt(stored[:], end); err != nil {
		return err
	}
	if end < start || sum.Sum32() != binary.LittleEndian.Uint32(stored[:]) {
		return fmt.Errorf("%s %w", path, errDamaged)
	}
	if string(h.Game[:]) != game {
		return Refuse("%s belongs to another problem than the %s beside it", path, problemFile)
	}
	if err := read(bufio.NewReaderSize(io.NewSectionReader(f, start, end-start), 64<<10)); err != nil {
		return fmt.Errorf("reading %s: %w", path, err)
	}
	return nil
}
