package service

import (
	"context"
	"runtime/debug"
	"slices"

	peerpb "github.com/freshline-cache/freshline/gen/freshline/peer/v1"
	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
)

const modulePath = "github.com/freshline-cache/freshline"

func (s adminService) Info(ctx context.Context, req *pb.InfoRequest) (*pb.InfoResponse, error) {
	f, err := s.node.front(ctx)
	if err != nil {
		return nil, err
	}
	info, err := f.Info(ctx, req.Cache)
	if err != nil {
		return nil, err
	}
	info.Server = &pb.ServerInfo{Version: moduleVersion(), Cluster: s.node.cfg.Cluster, Node: s.node.cfg.Name}
	return info, nil
}

func (s peerService) Info(ctx context.Context, req *peerpb.InfoRequest) (*pb.NodeInfo, error) {
	f, err := s.node.front(ctx)
	if err != nil {
		return nil, err
	}
	return f.InfoHere(req.Cache)
}

// moduleVersion returns Freshline's version, also inside another program.
func moduleVersion() string {
	if build, ok := debug.ReadBuildInfo(); ok {
		for _, m := range slices.Concat([]*debug.Module{&build.Main}, build.Deps) {
			if m.Path == modulePath && m.Version != "" {
				return m.Version
			}
		}
	}
	return "(devel)"
}
