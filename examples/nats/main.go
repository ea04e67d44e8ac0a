// Command nats works out daily means on any number of machines, through a stream of NATS JetStream.
//
//	nats [flags] publish FILE...   send the rows of files, in packed batches
//	nats [flags] work              answer batches with partial aggregates, until it is interrupted
//	nats [flags] collect           merge the answers, and print the means as CSV once all are in
//	nats                           do all three with made-up readings, on a server of its own
package main

import (
	"context"
	"errors"
	"flag"
	"io"
	"log"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/nats-io/nats.go"
)

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	err := run(ctx, os.Args[1:], os.Stdout)
	if stop(); err != nil {
		log.Fatal(err)
	}
}

func run(ctx context.Context, args []string, out io.Writer) error {
	if len(args) == 0 {
		return demonstrate(ctx, out)
	}
	flags := flag.NewFlagSet("nats [flags] publish FILE... | work | collect", flag.ExitOnError)
	url := flags.String("url", nats.DefaultURL, "`URL` of a NATS server with JetStream")
	stream := flags.String("stream", "observations", "`NAME` of the stream, which is made if it is not there")
	patience := flags.Duration("patience", 30*time.Second, "how long a worker may hold a batch before another gets it")
	if err := flags.Parse(args); err != nil {
		return err
	}
	role, hasFiles := flags.Arg(0), flags.NArg() > 1
	if role != "publish" && role != "work" && role != "collect" || hasFiles != (role == "publish") {
		return errors.New("usage: " + flags.Name())
	}
	p, err := connect(ctx, *url, *stream)
	if err != nil {
		return err
	}
	defer p.Conn().Close()
	switch p.patience = *patience; role {
	case "publish":
		return p.publish(ctx, flags.Args()[1:])
	case "work":
		return p.work(ctx, partialAggregate)
	}
	return p.collect(ctx, out)
}
