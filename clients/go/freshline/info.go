package freshline

import (
	"context"

	"google.golang.org/grpc"

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
)

// Info returns the cache's memory and counters: in total, per level and per
// node. Nodes that did not answer are named in Unanswered, and are left out of
// the figures. Hits in a near cache are in Client.Stats instead.
func (c *Cache) Info(ctx context.Context) (*pb.InfoResponse, error) {
	var info *pb.InfoResponse
	err := c.client.unary(ctx, "", true, func(ctx context.Context, conn *grpc.ClientConn, option grpc.CallOption) (err error) {
		info, err = pb.NewAdminServiceClient(conn).Info(ctx, &pb.InfoRequest{Cache: c.name}, option)
		return err
	})
	return info, public(err)
}

// Nodes returns the cluster's live nodes, sorted by name.
func (c *Client) Nodes(ctx context.Context) ([]*pb.Node, error) {
	var resp *pb.ListNodesResponse
	err := c.unary(ctx, "", true, func(ctx context.Context, conn *grpc.ClientConn, option grpc.CallOption) (err error) {
		resp, err = pb.NewAdminServiceClient(conn).ListNodes(ctx, &pb.ListNodesRequest{}, option)
		return err
	})
	return resp.GetNodes(), public(err)
}
