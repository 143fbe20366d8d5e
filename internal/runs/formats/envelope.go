package formats

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"hash"
	"hash/crc32"
	"io"

	"github.com/mfgtop/mfgtop/internal/runs/disk"
)

// Envelope wraps the checkpoints and snapshots of one run: a header, the
// payload, and the CRC-32C of both. Numbers are little-endian.
type Envelope struct {
	Format int
	// Game is the hash of the run's problem files.
	Game string
}

type header struct {
	Magic  [8]byte
	Format uint32
	Game   [64]byte // Envelope.Game
}

// The first bytes of each kind of file.
const (
	CheckpointMagic = "MFGTOPCK"
	snapshotMagic   = "MFGTOPSN"
)

// ErrDamaged marks the error for a file that does not match its envelope.
var ErrDamaged = errors.New("is truncated or corrupt")

// Seal puts a payload in its envelope as it is written.
func (e Envelope) Seal(magic string, payload disk.WriteFunc) disk.WriteFunc {
	return func(w io.Writer) error {
		s, err := e.begin(w, magic)
		if err != nil {
			return err
		}
		if err := payload(s); err != nil {
			return err
		}
		return s.end()
	}
}

// sealer writes a payload between its header and its checksum.
type sealer struct {
	file io.Writer
	sum  hash.Hash32
}

func (e Envelope) begin(file io.Writer, magic string) (*sealer, error) {
	s, h := &sealer{file, crc32.New(crc32.MakeTable(crc32.Castagnoli))}, header{Format: uint32(e.Format)}
	copy(h.Magic[:], magic)
	copy(h.Game[:], e.Game)
	return s, binary.Write(s, binary.LittleEndian, h)
}

func (s *sealer) Write(p []byte) (int, error) {
	s.sum.Write(p)
	return s.file.Write(p)
}

func (s *sealer) end() error { return binary.Write(s.file, binary.LittleEndian, s.sum.Sum32()) }

func readHeader(f disk.File, magic string) (header, error) {
	var h header
	err := binary.Read(f, binary.LittleEndian, &h)
	switch {
	case err != nil && err != io.EOF && err != io.ErrUnexpectedEOF:
		return h, err
	case err != nil || string(h.Magic[:]) != magic:
		return h, fmt.Errorf("%s %w", f.Name(), ErrDamaged)
	case h.Format > Newest:
		return h, NewerError(f.Name(), int(h.Format))
	}
	return h, nil
}

// Unseal hands a file's payload to read. The checksum is verified in a pass
// of its own, so that read never allocates for a corrupt length. It is
// called anew if the file is replaced meanwhile. The file's own format may be
// older or newer than the envelope's.
func (e Envelope) Unseal(path, magic string, read func(io.Reader) error) (format int, err error) {
	return disk.Read(path, func(f disk.File) (int, error) {
		h, err := readHeader(f, magic)
		if err != nil {
			return 0, err
		}
		return int(h.Format), unsealFile(f, h, e.Game, read)
	})
}

func unsealFile(f disk.File, h header, game string, read func(io.Reader) error) error {
	path := f.Name()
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
		return fmt.Errorf("%s %w", path, ErrDamaged)
	}
	if string(h.Game[:]) != game {
		return disk.Refuse("%s belongs to another problem than the problem.toml beside it", path)
	}
	if err := read(bufio.NewReaderSize(io.NewSectionReader(f, start, end-start), 64<<10)); err != nil {
		return fmt.Errorf("reading %s: %w", path, err)
	}
	return nil
}

// RefuseNewer refuses a checkpoint of a newer format. It reads only the header,
// which is quick however large the file.
func RefuseNewer(path string) error {
	_, err := disk.Read(path, func(f disk.File) (header, error) { return readHeader(f, CheckpointMagic) })
	if refusal, ok := errors.AsType[*disk.Refusal](err); ok {
		return refusal
	}
	return nil // reading the checkpoint will report any other error
}

// NewerError is the refusal of a file or directory of a format that is too new.
func NewerError(path string, found int) error {
	return disk.Refuse("%s has format %d, which is newer than this mfgtop reads (%d): use a newer mfgtop", path, found, Newest)
}
