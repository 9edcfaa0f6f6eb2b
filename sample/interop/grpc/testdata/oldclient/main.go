// Oldclient calls the first release of Post, and prints the replies. Its argument is the server's address.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log"
	"os"

	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials/insecure"

	"github.com/structrpc/structrpc/sample/interop/grpc/_generated/pb"
)

func main() {
	conn, err := grpc.NewClient(os.Args[1], grpc.WithTransportCredentials(insecure.NewCredentials()))
	if err != nil {
		log.Fatal(err)
	}
	ctx, post := context.Background(), pb.NewPostClient(conn)
	err = errors.Join(deliver(ctx, post), quote(ctx, post), track(ctx, post), conn.Close())
	if err != nil {
		log.Fatal(err)
	}
}

func deliver(ctx context.Context, post pb.PostClient) error {
	parcel, err := post.Deliver(ctx, &pb.PostDeliverRequest{
		Address: new("Ann"),
		Fax:     new("555"),
		Grams:   new(int32(250)),
		Speed:   pb.Speed_SPEED_SLOW.Enum(),
		Items:   []*pb.Item{{Name: "tea", Count: 2}},
		Payment: &pb.Payment{Type: &pb.Payment_Card{Card: &pb.Card{Number: "4242"}}},
	})
	if err != nil {
		return err
	}
	item := parcel.GetItems()[0]
	fmt.Printf("%s, fax %q, %d g, %s, %d %s, card %s\n", parcel.GetAddress(), parcel.GetFax(), parcel.GetGrams(),
		parcel.GetSpeed(), item.GetCount(), item.GetName(), parcel.GetPayment().GetCard().GetNumber())
	return nil
}

func quote(ctx context.Context, post pb.PostClient) error {
	reply, err := post.Quote(ctx, &pb.PostQuoteRequest{Grams: new(int64(250)), Zone: new(int64(3))})
	fmt.Println(reply.GetResult())
	return err
}

func track(ctx context.Context, post pb.PostClient) error {
	stream, err := post.Track(ctx, &pb.PostTrackRequest{Items: []*pb.Item{{Name: "tea", Count: 2}, {Name: "cup", Count: 1}}})
	if err != nil {
		return err
	}
	for {
		item, err := stream.Recv()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err != nil {
			return err
		}
		fmt.Println(item.GetCount(), item.GetName())
	}
}
