// Disk faults for a real daemon.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "tests/support/daemon.h"

namespace biclique::test {

class Faults {
 public:
  // For the daemon's environment.
  std::vector<std::string> variables() const {
    return {"LD_PRELOAD=" BICLIQUE_FAULT_SHIM, "BICLIQUE_FAULTS=" + dir_.Path(""),
            "ASAN_OPTIONS=verify_asan_link_order=0"};
  }

  // `fault` is "full-disk", "failing-syncs", "failing-manifest" for its syncs alone, "no-memory"
  // for large arrays, or "slow-backups", which puts the folder `backups` on another file system,
  // where a copy waits until the fault ends.
  void Begin(const std::string& fault) const { dir_.Write(fault, ""); }
  void End(const std::string& fault) const { std::filesystem::remove(dir_.Path(fault)); }
  bool HasHeldUpABackup() const { return std::filesystem::exists(dir_.Path("held-up")); }
  // Kills a daemon when it asks for its sync of this number, until End("fatal-sync").
  void KillAtSync(size_t number) const { dir_.Write("fatal-sync", std::string(number, ' ')); }
  // Counts the files that a stopped daemon's folder has now as synced, and no others.
  void AssumeSynced(const Daemon& daemon) const {
    namespace fs = std::filesystem;
    for (const auto& marker : fs::directory_iterator(dir_.Path(""))) fs::remove(marker);
    for (const auto& file : fs::directory_iterator(daemon.data_dir() + "/db")) {
      dir_.Write(file.path().filename(), std::string(file.file_size(), ' '));
    }
  }

  // Cuts the files of a killed daemon back to what was synced, as a power cut may. Returns the
  // bytes that are lost.
  uint64_t LoseUnsynced(const Daemon& daemon) const {
    namespace fs = std::filesystem;
    uint64_t lost = 0;
    for (const auto& file : fs::directory_iterator(daemon.data_dir() + "/db")) {
      const std::string name = file.path().filename();
      // The other files get their names by a rename, after a sync.
      if (!name.ends_with(".log") && !name.ends_with(".sst") && !name.ends_with(".blob") &&
          !name.starts_with("MANIFEST"))
        continue;
      const uint64_t synced = fs::exists(dir_.Path(name)) ? fs::file_size(dir_.Path(name)) : 0;
      if (synced >= file.file_size()) continue;
      lost += file.file_size() - synced;
      fs::resize_file(file.path(), synced);
    }
    return lost;
  }

 private:
  TempDir dir_;
};

}  // namespace biclique::test
