package testbed

import (
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"testing"
)

// Server is an sshd on the loopback interface that admits the current user
// with a throwaway key.
type Server struct {
	t    testing.TB
	dir  string
	port int
}

// SSH starts a server for the length of the test, or skips the test where
// OpenSSH is not installed.
func SSH(t testing.TB) *Server {
	t.Helper()
	sshd, err := exec.LookPath("sshd")
	if err != nil {
		sshd = "/usr/sbin/sshd"
	}
	for _, tool := range []string{sshd, "ssh", "ssh-keygen"} {
		if _, err := exec.LookPath(tool); err != nil {
			t.Skipf("needs OpenSSH's server and client: %v", err)
		}
	}
	s := &Server{t: t, dir: t.TempDir()}
	for _, key := range []string{"host", "user"} {
		if out, err := exec.Command("ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", s.path(key)).CombinedOutput(); err != nil {
			t.Fatalf("ssh-keygen: %v\n%s", err, out)
		}
	}
	s.write("config", fmt.Sprintf("HostKey %q\nAuthorizedKeysFile %q\n", s.path("host"), s.path("user.pub"))+
		"StrictModes no\nUsePAM no\nPasswordAuthentication no\nKbdInteractiveAuthentication no\n"+
		"PermitRootLogin prohibit-password\nPrintMotd no\nPrintLastLog no\nLogLevel ERROR\n")
	hostKey, err := os.ReadFile(s.path("host.pub"))
	if err != nil {
		t.Fatal(err)
	}
	s.write("known_hosts", "testbed "+string(hostKey))
	if os.Geteuid() == 0 {
		// Debian's sshd wants this directory, which only its service creates.
		os.MkdirAll("/run/sshd", 0o755)
	}
	if out, err := exec.Command(sshd, "-t", "-f", s.path("config")).CombinedOutput(); err != nil {
		t.Skipf("sshd cannot run here: %v\n%s", err, out)
	}

	// Handing each connection to "sshd -i" leaves no race for a free port.
	listener, err := net.ListenTCP("tcp", &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)})
	if err != nil {
		t.Skipf("cannot listen on loopback: %v", err)
	}
	t.Cleanup(func() { listener.Close() })
	s.port = listener.Addr().(*net.TCPAddr).Port
	go s.serve(listener, sshd)
	return s
}

func (s *Server) serve(listener *net.TCPListener, sshd string) {
	for {
		conn, err := listener.AcceptTCP()
		if err != nil {
			return
		}
		socket, err := conn.File()
		conn.Close()
		if err != nil {
			continue
		}
		cmd := exec.CommandContext(s.t.Context(), sshd, "-i", "-f", s.path("config"), "-E", s.path("log"))
		cmd.Stdin, cmd.Stdout = socket, socket
		if cmd.Start() == nil {
			go cmd.Wait()
		}
		socket.Close()
	}
}

// Command prepares a client that runs a shell command on the server, with a
// terminal there or without.
func (s *Server) Command(tty bool, remote string) *exec.Cmd {
	terminal := "-T"
	if tty {
		terminal = "-tt"
	}
	return exec.CommandContext(s.t.Context(), "ssh", terminal, "-F", os.DevNull, "-p", strconv.Itoa(s.port),
		"-i", s.path("user"), "-o", "IdentitiesOnly=yes", "-o", "IdentityAgent=none", "-o", "BatchMode=yes",
		"-o", "HostKeyAlias=testbed", "-o", "UserKnownHostsFile="+strconv.Quote(s.path("known_hosts")),
		"-o", "LogLevel=ERROR", "127.0.0.1", remote)
}

func (s *Server) path(name string) string { return filepath.Join(s.dir, name) }

func (s *Server) write(name, content string) {
	if err := os.WriteFile(s.path(name), []byte(content), 0o600); err != nil {
		s.t.Fatal(err)
	}
}
