ROOT := ../..
MVN := MAVEN_OPTS="-XX:TieredStopAtLevel=1 -XX:+UseSerialGC $$MAVEN_OPTS" mvn --batch-mode --no-transfer-progress
GENERATED := client/src/generated/java
CLASSPATH_FILE := client/target/classpath

.PHONY: generate test verify peer example

ifeq ($(and $(shell command -v mvn),$(shell command -v javac)),)

generate test verify:
	@echo "SKIPPED: the Java SDK's $@ needs a JDK (17 or later) and Maven" >&2; test "$$CI" != true

peer example:
	@echo "$@ needs a JDK (17 or later) and Maven" >&2; false

else

version = $(shell sed -n 's|.*<$(1).version>\(.*\)</.*|\1|p' pom.xml)
PLATFORM := $(subst Darwin,osx,$(subst Linux,linux,$(shell uname -s)))-$(subst arm64,aarch_64,$(subst aarch64,aarch_64,$(shell uname -m)))
PROTOC := com.google.protobuf:protoc:$(call version,protobuf):exe:$(PLATFORM)
GRPC_PLUGIN := io.grpc:protoc-gen-grpc-java:$(call version,grpc):exe:$(PLATFORM)
TOOLS := .tools/installed-$(call version,protobuf)-$(call version,grpc)

generate: $(TOOLS) $(ROOT)/bin/buf
	$(ROOT)/bin/buf generate --clean

test:
	$(MAKE) -C $(ROOT) bin/with-cluster
	@if $(ROOT)/scripts/missing-tools.sh | grep ':PostgreSQL:' >/dev/null; then \
		echo "SKIPPED: the Hibernate tests need PostgreSQL" >&2; \
		test "$$CI" != true && $(ROOT)/bin/with-cluster env $(MVN) --projects client test; \
	else \
		$(ROOT)/bin/with-cluster --postgres env $(MVN) test; \
	fi

verify: $(TOOLS) $(ROOT)/bin/buf
	rm -rf .tools/fresh
	$(ROOT)/bin/buf generate --output .tools/fresh
	@diff -rq .tools/fresh/$(GENERATED) $(GENERATED) || { echo "the Java stubs are stale: run make generate" >&2; false; }
	$(MVN) --quiet test-compile checkstyle:check

peer: $(CLASSPATH_FILE)
	@java -XX:TieredStopAtLevel=1 -cp "client/target/classes:$$(cat $<)" client/examples/Peer.java $(ARGS)

example: $(CLASSPATH_FILE)
	@java -cp "client/target/classes:$$(cat $<)" client/examples/Example.java

$(CLASSPATH_FILE): pom.xml client/pom.xml $(wildcard client/src/main/java/io/freshline/*.java $(GENERATED)/io/freshline/v1/*.java)
	@$(MVN) --quiet --projects client compile dependency:build-classpath -DincludeScope=runtime -Dmdep.outputFile=target/classpath >&2
	@touch $@

$(TOOLS):
	rm -rf .tools
	for artifact in $(PROTOC) $(GRPC_PLUGIN); do \
		$(MVN) --quiet --non-recursive dependency:copy -Dartifact=$$artifact -DoutputDirectory=.tools -Dmdep.stripVersion -Dmdep.stripClassifier || exit; \
	done
	for tool in protoc protoc-gen-grpc-java; do mv .tools/$$tool.exe .tools/$$tool && chmod +x .tools/$$tool || exit; done
	touch $@

$(ROOT)/bin/buf:
	$(MAKE) -C $(ROOT) bin/buf

endif
