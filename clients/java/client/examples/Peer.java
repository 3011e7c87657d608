import io.freshline.Client;
import io.freshline.Codec;

/** Puts or gets one value, for the test that the SDKs read each other's. */
public final class Peer {
  private Peer() {}

  public static void main(String[] args) {
    try (Client client = Client.connect(System.getenv().getOrDefault("FRESHLINE_ADDR", "127.0.0.1:7420"))) {
      if (args.length == 4 && args[0].equals("put")) {
        client.cache(args[1]).put(args[2], Codec.UTF8.encode(args[3]));
      } else if (args.length == 3 && args[0].equals("get")) {
        byte[] value = client.cache(args[1]).get(args[2]).orElseThrow(() -> new IllegalStateException("a miss"));
        System.out.writeBytes(value);
        System.out.println();
      } else {
        throw new IllegalArgumentException("usage: put CACHE KEY VALUE | get CACHE KEY");
      }
    }
  }
}
