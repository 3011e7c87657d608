// Command etcd is one member of the fault campaign's etcd cluster.
package main

import (
	"flag"
	"log"
	"net/url"

	"go.etcd.io/etcd/server/v3/embed"
)

func main() {
	cfg := embed.NewConfig()
	flag.StringVar(&cfg.Name, "name", "", "the member's name")
	flag.StringVar(&cfg.Dir, "dir", "", "the data directory")
	flag.StringVar(&cfg.InitialCluster, "cluster", "", "name=URL of every member, with commas between")
	client, peer := flag.String("client", "", "host:port for clients"), flag.String("peer", "", "host:port for members")
	flag.Parse()

	cfg.ListenClientUrls = []url.URL{{Scheme: "http", Host: *client}}
	cfg.ListenPeerUrls = []url.URL{{Scheme: "http", Host: *peer}}
	cfg.AdvertiseClientUrls, cfg.AdvertisePeerUrls = cfg.ListenClientUrls, cfg.ListenPeerUrls
	cfg.EnableGRPCGateway = false
	cfg.UnsafeNoFsync = true // processes crash here, but not the machine
	// Short enough that a node which was away finds its watch compacted.
	cfg.AutoCompactionMode, cfg.AutoCompactionRetention = embed.CompactorModePeriodic, "3s"
	member, err := embed.StartEtcd(cfg)
	if err != nil {
		log.Fatal(err)
	}
	log.Fatal(<-member.Err())
}
