package main

import (
	"io"
	"os"
	"os/signal"
	"syscall"
)

// stopSignals returns the signals on which a run saves its work and stops. A closed terminal is one, unless nohup says otherwise.
func stopSignals() []os.Signal {
	if signal.Ignored(syscall.SIGHUP) {
		return []os.Signal{os.Interrupt, syscall.SIGTERM}
	}
	return []os.Signal{os.Interrupt, syscall.SIGTERM, syscall.SIGHUP}
}

// stopWithStdin interrupts the run when its standard input ends. Python and Julia hold that pipe open for as long as they live.
func (r *runner) stopWithStdin() {
	signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE) // or a line of progress to the dead parent would kill the run
	go func() {
		_, _ = io.Copy(io.Discard, os.Stdin) // an error is an end too
		r.interrupt()
	}()
}
