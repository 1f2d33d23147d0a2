// Export, backup, health and access, through the command.
#include <gtest/gtest.h>

#include <algorithm>
#include <filesystem>

#include "client/credentials.h"
#include "tests/e2e/service.h"

namespace biclique::test {
namespace {

std::vector<Json> Sorted(std::vector<Json> lines) {
  std::ranges::sort(lines);
  return lines;
}

TEST(OperatorTest, LoadReadsBackWhatExportWroteWhateverTheNames) {
  const Words names = {"+",
                       "-",
                       "#x",
                       "%",
                       " a ",
                       "a,b",
                       "a\tb",
                       "\"",
                       "\\",
                       "x\ny",
                       "x\r",
                       "left",
                       std::string("\0", 1),
                       "\x1b[2J",
                       "\xef\xbb\xbf",
                       "\xe2\x80\xae",
                       "007",
                       "{"};
  std::vector<Json> edges;
  std::string text;
  for (size_t i = 0; i < names.size(); ++i) {
    edges.push_back({{"left", names[i]}, {"right", names[(i + 1) % names.size()]}});
    text += edges.back().dump() + "\n";
  }
  const Service service;
  service.Apply(text);
  const Outcome exported = service.Call({"export", "g"});
  EXPECT_EQ(Sorted(Lines(exported)), Sorted(edges));
  EXPECT_EQ(exported.out.find_first_of("\x1b\r\xe2"), std::string::npos);

  Lines(service.Call({"create", "copy"}));
  EXPECT_TRUE(Lines(service.Call({"export", "copy"})).empty());
  Lines(service.Call({"load", "copy", "-"}, exported.out));
  EXPECT_EQ(Sorted(Lines(service.Call({"export", "copy"}))), Sorted(edges));
  ExpectFailure(service.Call({"export", "nothing"}), {"nothing"});
}

TEST(OperatorTest, ABackupRestoresTheStateOfItsMoment) {
  Service service;
  service.Apply(Crown(4));
  const auto groups = Sorted(Lines(service.Call({"list", "g"})));
  const std::string path = Lines(service.Call({"backup", "nightly"})).at(0).at("path");
  service.Apply("later edge\n");
  ExpectFailure(service.Call({"backup", "nightly"}), {"nightly"});
  ExpectFailure(service.Call({"backup", "../out"}), {"name"});

  service.daemon.Stop();
  const TempDir kept;
  std::filesystem::rename(path, kept.Path("nightly"));
  std::filesystem::remove_all(service.daemon.data_dir());
  const Outcome restored = RunProgram({Daemon::program(), "--data-dir", service.daemon.data_dir(),
                                       "--restore-from", kept.Path("nightly")});
  ASSERT_EQ(restored.code, 0) << restored.err;
  service.daemon.Start();
  service.ExpectStats(R"({"revision": 1, "edges": 12, "bicliques": 14})");
  const auto ids = [](const std::vector<Json>& lines) {
    std::set<std::string> result;
    for (const Json& line : lines) result.insert(line.at("id").get<std::string>());
    return result;
  };
  EXPECT_EQ(ids(Lines(service.Call({"list", "g"}))), ids(groups));
}

TEST(OperatorTest, HealthTellsWhetherTheDaemonServes) {
  Service service;
  ExpectFields(service.Call({"health"}), R"({"serving": true})");
  ExpectFailure(service.Call({"health", "--tls"}), {"TLS"});
  service.daemon.Stop();
  ExpectFailure(service.Call({"health"}), {"not running"});
}

// Writes NAME.pem and NAME.key.
void MakeCertificate(const TempDir& dir, const std::string& name) {
  const Outcome made =
      RunProgram({"/usr/bin/env", "openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt",
                  "ec_paramgen_curve:prime256v1", "-nodes", "-subj", "/CN=" + name, "-addext",
                  "subjectAltName=IP:127.0.0.1", "-keyout", dir.Path(name + ".key"), "-out",
                  dir.Path(name + ".pem")});
  ASSERT_EQ(made.code, 0) << made.err;
}

TEST(OperatorTest, ARenewedCertificateServesOnceItsKeyMatches) {
  const TempDir dir;
  for (const char* name : {"old", "new"}) MakeCertificate(dir, name);
  const Daemon daemon({"--tls-cert", dir.Write("pem", dir.Read("old.pem")), "--tls-key",
                       dir.Write("key", dir.Read("old.key"))});
  const auto trusted_by = [&](const char* authority) {
    return Cli({"health", "--server", daemon.address(), "--tls-ca", dir.Path(authority)}).code == 0;
  };
  const auto renew = [&](const std::string& file, const char* logged) {
    dir.Write(file, dir.Read("new." + file));
    if (file == "pem") daemon.process().Signal(SIGHUP);
    ASSERT_TRUE(Eventually([&] { return daemon.log().find(logged) != std::string::npos; }));
  };
  renew("pem", "kept the old certificate");
  EXPECT_TRUE(trusted_by("old.pem"));
  renew("key", "reloaded the certificate");
  EXPECT_TRUE(trusted_by("new.pem"));
  EXPECT_FALSE(trusted_by("old.pem"));
  // This makes it end in the second in which it begins.
  ASSERT_EQ(RunProgram({"/usr/bin/env", "openssl", "x509", "-in", dir.Path("new.pem"), "-signkey",
                        dir.Path("new.key"), "-days", "0", "-out", dir.Path("pem")})
                .code,
            0);
  EXPECT_TRUE(Eventually([&] { return daemon.log().find("has expired") != std::string::npos; }));
  EXPECT_TRUE(trusted_by("new.pem"));
}

TEST(OperatorTest, TlsAndTokensSayWhatIsMissing) {
  const TempDir dir;
  for (const char* name : {"daemon", "client"}) MakeCertificate(dir, name);
  const std::string admin(32, 'a');
  const std::string reader(32, 'r');
  const Daemon daemon({"--tls-cert", dir.Path("daemon.pem"), "--tls-key", dir.Path("daemon.key"),
                       "--tls-client-ca", dir.Path("client.pem"), "--token-file",
                       dir.Write("tokens", "admin " + admin + "\nread " + reader + "\n")});
  const auto call = [&](Words words, const std::vector<Words>& flags) {
    words.insert(words.end(), {"--server", daemon.address(), "--json"});
    for (const Words& more : flags) words.insert(words.end(), more.begin(), more.end());
    return Cli(words, "a b\n");
  };
  const Words ca = {"--tls-ca", dir.Path("daemon.pem")};
  const Words own = {"--tls-cert", dir.Path("client.pem"), "--tls-key", dir.Path("client.key")};
  const Words as_admin = {"--token-file", dir.Write("admin", admin + "\n")};
  const Words as_reader = {"--token-file", dir.Write("reader", reader)};

  ExpectFields(call({"health"}, {ca, own}), R"({"serving": true})");
  ExpectFields(call({"create", "g"}, {ca, own, as_admin}), R"({"revision": 0})");
  ExpectFields(call({"apply", "g", "-"}, {ca, own, as_admin}), R"({"added": 1})");
  EXPECT_EQ(
      Lines(call({"watch", "g", "--after", "0", "--until", "1", "--counts"}, {ca, own, as_reader}))
          .size(),
      2U);
  ExpectFailure(call({"apply", "g", "-"}, {ca, own, as_reader}), {"write", "Nothing was applied"});
  ExpectFailure(call({"stats", "g"}, {ca, own}), {"token"});
  ExpectFailure(call({"health"}, {}), {"--tls-ca"});
  ExpectFailure(call({"health"}, {ca}), {"--tls-cert"});
  ExpectFailure(call({"health", "--tls-ca", dir.Path("client.pem")}, {own}), {"signed"});
  ExpectFailure(call({"health", "--tls-server-name", "other"}, {ca, own}), {"another name"});
  ExpectFailure(call({"health", "--tls-ca", dir.Path("absent")}, {}), {"cannot read", "absent"});
  ExpectFailure(call({"health", "--tls-ca", dir.Path("tokens")}, {}), {"PEM"});
  ExpectFailure(call({"graphs", "--token-file", dir.Path("tokens")}, {ca, own}), {"one word"});

  ExpectFields(
      RunProgram({"/usr/bin/env", "BICLIQUE_TOKEN=" + reader, "BICLIQUE_TLS_CA=" + ca[1],
                  "BICLIQUE_TLS_CERT=" + own[1], "BICLIQUE_TLS_KEY=" + own[3],
                  "BICLIQUE_SERVER=" + daemon.address(), BICLIQUE_PROGRAM, "stats", "g", "--json"}),
      R"({"edges": 1})");
}

// Loads the credentials alone, so that nothing is dialled.
TEST(OperatorTest, ATokenLeavesTheMachineOnlyUnderTlsOrOnRequest) {
  const auto allowed = [](const char* host, client::ClientOptions options) {
    options.token = "secret";
    return client::LoadCredentials(options, host).ok();
  };
  for (const char* host : {"127.0.0.1", "127.8.0.1", "localhost", "[::1]"})
    EXPECT_TRUE(allowed(host, {}));
  for (const char* host : {"graphs.invalid", "127.0.0.1.invalid"}) {
    EXPECT_FALSE(allowed(host, {}));
    EXPECT_TRUE(allowed(host, {.tls = client::TlsOptions()}));
    EXPECT_TRUE(allowed(host, {.allow_insecure = true}));
  }
}

}  // namespace
}  // namespace biclique::test
