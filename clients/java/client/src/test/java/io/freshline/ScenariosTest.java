package io.freshline;

import static io.freshline.Cluster.bytes;
import static io.freshline.Cluster.text;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNull;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.freshline.v1.Event;
import java.io.File;
import java.io.IOException;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;

/** Runs the scenarios that every SDK shares. */
class ScenariosTest {
  private static final ObjectMapper JSON = new ObjectMapper();

  @TestFactory
  Stream<DynamicTest> everyScenarioHolds() throws IOException {
    Client client = Cluster.connect(Cluster.setting("ADDRS"));
    JsonNode file = JSON.readTree(new File("../../scenarios.json"));
    assertEquals(1, file.get("version").asInt());
    return file.get("scenarios").valueStream().map(scenario -> DynamicTest.dynamicTest(
        scenario.get("name").asText(),
        () -> {
          Cache cache = Cluster.create(client, Cluster.definition().setAccess(scenario.path("access").asText()));
          new Run(client, cache).steps(scenario.get("steps"));
        })).onClose(client::close);
  }

  private static final class CallbackFailure extends Exception {
    private static final long serialVersionUID = 1;
  }

  private static final class Run {
    private final Client client;
    private final Cache own;
    private long revision;

    Run(Client client, Cache own) {
      this.client = client;
      this.own = own;
    }

    void steps(JsonNode steps) {
      for (JsonNode step : steps) {
        if (step.path("eventually").asBoolean()) {
          Cluster.await(() -> mismatch(step) == null);
        } else {
          assertNull(mismatch(step), step.toString());
        }
      }
    }

    private String mismatch(JsonNode step) {
      ObjectNode result = JSON.createObjectNode().put("called", false);
      String detail = "";
      try {
        call(step.has("cache") ? client.cache(step.get("cache").asText()) : own, step, result);
      } catch (FreshlineException e) {
        result.put("error", e.code() + "/" + e.reason());
        detail = e.getMessage();
      } catch (CallbackFailure e) {
        result.put("error", "callback");
      }
      JsonNode want = step.path("want");
      boolean matches = result.has("error") == want.has("error") && want.propertyStream().allMatch(field ->
          result.has(field.getKey()) && field.getValue().equals(Run::compare, result.get(field.getKey())));
      return matches ? null : result + " " + detail;
    }

    /** Jackson's own equality tells an int from a long. */
    private static int compare(JsonNode a, JsonNode b) {
      return a.toString().compareTo(b.toString());
    }

    private void call(Cache cache, JsonNode step, ObjectNode result) throws CallbackFailure {
      String key = step.path("key").asText();
      byte[] value = bytes(step.path("value").textValue());
      Options options = options(step);
      switch (step.get("do").asText()) {
        case "put" -> result.put("stored", cache.put(key, value, options).isPresent());
        case "put_all" -> result.put("stored", cache.putAll(values(step.get("entries")), options));
        case "get" -> {
          Optional<Entry> entry = cache.getEntry(key, options);
          result.put("value", text(entry.map(Entry::value))).putNull("version");
          entry.ifPresent(found -> {
            revision = found.revision();
            found.version().ifPresent(version -> result.put("version", version));
          });
        }
        case "take" -> result.put("value", text(cache.take(key)));
        case "has" -> result.put("found", cache.has(key));
        case "touch" -> result.put("found", cache.touch(key));
        case "ttl" -> {
          Optional<Duration> ttl = cache.ttl(key);
          result.put("found", ttl.isPresent()).putNull("minutes");
          ttl.filter(left -> !left.equals(Cache.FOREVER))
              .ifPresent(left -> result.put("minutes", left.minusNanos(1).toMinutes() + 1));
        }
        case "expire" -> result.put("found", cache.expire(key, step.has("ttl") ? ttl(step) : Cache.FOREVER));
        case "increment" -> result.put("sum", Long.toString(cache.increment(key, number(step, "delta"), options)));
        case "get_all" -> collect(cache.getAll(selector(step), options), result);
        case "scan" -> collect(cache.scan(selector(step), options), result);
        case "count_all" -> result.put("count", cache.countAll(selector(step)));
        case "delete_all" -> result.put("count", cache.deleteAll(selector(step)));
        case "invalidate" -> invalidate(cache, step);
        case "fetch" -> result.put("value", text(cache.fetch(key, options, missed -> {
          callback(step, result);
          return bytes(step.get("load").textValue());
        })));
        case "update" -> cache.update(key, value, options, check -> callback(step, result));
        case "remove" -> cache.remove(key, options, check -> callback(step, result));
        case "write" -> write(cache, step, result);
        case "transaction" -> transaction(cache, step, result);
        case "watch" -> watch(cache, step, result);
        default -> throw new AssertionError("unknown call in " + step);
      }
    }

    private void callback(JsonNode step, ObjectNode result) throws CallbackFailure {
      result.put("called", true);
      steps(step.path("inside"));
      if (step.path("fail").asBoolean()) {
        throw new CallbackFailure();
      }
    }

    private static void invalidate(Cache cache, JsonNode step) {
      if (step.has("keys")) {
        cache.invalidate(strings(step.get("keys")));
      } else if (step.has("tags")) {
        cache.invalidateTags(strings(step.get("tags")));
      } else {
        cache.invalidateAll();
      }
    }

    private void write(Cache cache, JsonNode step, ObjectNode result) throws CallbackFailure {
      String key = step.path("key").asText();
      Write write = client.beginWrite(step.has("tag") ? cache.tagged(step.get("tag").asText()) : cache.updating(key));
      try {
        callback(step, result);
      } catch (CallbackFailure e) {
        write.rolledBack();
        throw e;
      }
      if (step.has("value")) {
        write.committed(cache.written(key, bytes(step.get("value").asText()), Options.NONE));
      } else {
        write.committed();
      }
    }

    private void transaction(Cache cache, JsonNode step, ObjectNode result) throws CallbackFailure {
      List<String> keys = strings(step.get("keys"));
      try (Transaction tx = cache.transaction(keys, Options.NONE)) {
        values(step.path("puts")).forEach(tx::put);
        strings(step.path("deletes")).forEach(tx::delete);
        ObjectNode entries = result.putObject("entries");
        keys.forEach(key -> entries.put(key, text(tx.get(key))));
        callback(step, result);
        assertEquals(List.of(), tx.commit());
      }
    }

    private void watch(Cache cache, JsonNode step, ObjectNode result) {
      var seen = result.putArray("events");
      try (Cursor<Event> events = cache.watch(step.get("prefix").asText(), Options.NONE.withValues())) {
        steps(step.path("inside"));
        while (seen.size() < step.get("count").asInt()) {
          Event event = events.next();
          seen.add(switch (event.getKind()) {
            case EVENT_KIND_PUT -> "put " + event.getKey() + " " + text(Optional.of(event.getValue().toByteArray()));
            case EVENT_KIND_DELETE -> "delete " + event.getKey();
            case EVENT_KIND_CLEAR -> "clear";
            default -> event.toString();
          });
        }
      }
    }

    private Options options(JsonNode step) {
      Options options = Options.NONE.tags(strings(step.path("tags"))).pageSize(step.path("page_size").asInt());
      options = step.has("ttl") ? options.ttl(ttl(step)) : options;
      options = step.has("keep_ttl") ? options.keepTtl() : options;
      options = step.has("version") ? options.version(number(step, "version")) : options;
      options = step.has("initial") ? options.initial(number(step, "initial")) : options;
      return switch (step.path("if").asText()) {
        case "absent" -> options.ifAbsent();
        case "present" -> options.ifPresent();
        case "revision" -> options.ifRevision(revision);
        default -> options;
      };
    }

    private static Selector selector(JsonNode step) {
      if (step.has("keys")) {
        return Selector.keys(strings(step.get("keys")));
      }
      return step.has("prefix") ? Selector.prefix(step.get("prefix").asText()) : Selector.all();
    }

    private static void collect(Cursor<Entry> cursor, ObjectNode result) {
      ObjectNode entries = result.putObject("entries");
      cursor.forEach(entry -> entries.put(entry.key(), text(Optional.of(entry.value()))));
    }

    private static Duration ttl(JsonNode step) {
      return Duration.ofMillis(number(step, "ttl"));
    }

    private static long number(JsonNode step, String field) {
      return Long.parseLong(step.get(field).asText());
    }

    private static List<String> strings(JsonNode array) {
      return array.valueStream().map(JsonNode::asText).toList();
    }

    private static Map<String, byte[]> values(JsonNode object) {
      Map<String, byte[]> values = new HashMap<>();
      object.forEachEntry((key, value) -> values.put(key, bytes(value.asText())));
      return values;
    }
  }
}
