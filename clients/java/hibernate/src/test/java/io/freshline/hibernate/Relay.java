package io.freshline.hibernate;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.URI;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;

/** A loopback port that leads to a node until it is closed. */
final class Relay {
  private final ServerSocket server = new ServerSocket(0, 50, InetAddress.getByName("127.0.0.1"));
  private final Queue<Socket> sockets = new ConcurrentLinkedQueue<>();
  private final ExecutorService threads = Executors.newCachedThreadPool();
  private volatile boolean silent;

  Relay(String node) throws IOException {
    URI target = URI.create("//" + node);
    threads.submit(() -> {
      while (true) {
        Socket client = server.accept();
        var upstream = new Socket(target.getHost(), target.getPort());
        sockets.addAll(List.of(client, upstream));
        threads.submit(() -> copy(client, upstream));
        threads.submit(() -> copy(upstream, client));
      }
    });
  }

  private Void copy(Socket from, Socket to) throws IOException {
    to.setTcpNoDelay(true);
    var buffer = new byte[8192];
    for (int n = from.getInputStream().read(buffer); n > 0 && !silent; n = from.getInputStream().read(buffer)) {
      to.getOutputStream().write(buffer, 0, n);
    }
    return null;
  }

  String address() {
    return "127.0.0.1:" + server.getLocalPort();
  }

  /** Keeps the connections open, and passes nothing on. */
  void silence() {
    silent = true;
  }

  void close() throws IOException {
    server.close();
    for (Socket socket : sockets) {
      socket.close();
    }
    threads.shutdownNow();
  }
}
