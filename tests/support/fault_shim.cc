// Preloaded into a daemon to make its disk misbehave. See Faults in faults.h.
#include <fcntl.h>
#include <malloc.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <string>

namespace {

std::string Control(const std::string& name) {
  return std::getenv("BICLIQUE_FAULTS") + ("/" + name);
}

bool IsOn(const char* fault) { return access(Control(fault).c_str(), F_OK) == 0; }

std::string PathOf(int fd) {
  std::string path(4096, '\0');
  const ssize_t size =
      readlink(("/proc/self/fd/" + std::to_string(fd)).c_str(), path.data(), path.size());
  path.resize(size < 0 ? 0 : size);
  return path;
}

bool IsSlow(const std::string& path) {
  return path.find("/backups/") != std::string::npos && IsOn("slow-backups");
}

void HoldUp(int fd) {
  while (IsOn("slow-backups") && IsSlow(PathOf(fd))) {
    close(open(Control("held-up").c_str(), O_WRONLY | O_CREAT | O_CLOEXEC, 0600));
    usleep(10'000);
  }
}

bool Crosses(const char* from, const char* to) {
  if (IsSlow(from) == IsSlow(to)) return false;
  errno = EXDEV;
  return true;
}

// Empty unless `fd` is a file of the daemon's own database.
std::string DatabaseFile(int fd) {
  const std::string path = PathOf(fd);
  const std::string folder = "/data/db/";
  const size_t at = path.rfind(folder);
  return at == std::string::npos ? "" : path.substr(at + folder.size());
}

int Sync(long call, int fd) {
  const std::string name = DatabaseFile(fd);
  if ((!name.empty() && IsOn("failing-syncs")) ||
      (name.starts_with("MANIFEST") && IsOn("failing-manifest"))) {
    errno = EIO;
    return -1;
  }
  static std::atomic<off_t> syncs = 0;
  if (struct stat limit = {};
      stat(Control("fatal-sync").c_str(), &limit) == 0 && ++syncs == limit.st_size) {
    raise(SIGKILL);
  }
  struct stat before = {};
  fstat(fd, &before);
  const auto result = static_cast<int>(syscall(call, fd));
  if (result == 0 && !name.empty()) {
    // The marker's size is the record, because setting a size is atomic.
    const int marker = open(Control(name).c_str(), O_WRONLY | O_CREAT | O_CLOEXEC, 0600);
    if (ftruncate(marker, before.st_size) != 0) std::abort();
    close(marker);
  }
  return result;
}

}  // namespace

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name)
extern "C" int fsync(int fd) { return Sync(SYS_fsync, fd); }
extern "C" int fdatasync(int fd) { return Sync(SYS_fdatasync, fd); }

extern "C" int link(const char* from, const char* to) {
  return Crosses(from, to) ? -1 : linkat(AT_FDCWD, from, AT_FDCWD, to, 0);
}
extern "C" int rename(const char* from, const char* to) {
  return Crosses(from, to) ? -1 : renameat(AT_FDCWD, from, AT_FDCWD, to);
}
extern "C" int fchmod(int fd,
                      mode_t mode) {  // The standard library's copy of a file begins with it.
  HoldUp(fd);
  return static_cast<int>(syscall(SYS_fchmod, fd, mode));
}

// A full disk takes half of a write, and so leaves a torn record.
extern "C" ssize_t write(int fd, const void* data, size_t size) {
  if (size > sizeof(long) && IsOn("full-disk") && !DatabaseFile(fd).empty()) {
    syscall(SYS_write, fd, data, size / 2);
    errno = ENOSPC;
    return -1;
  }
  if (size > sizeof(long)) HoldUp(fd);
  return syscall(SYS_write, fd, data, size);
}

extern "C" void* aligned_alloc(size_t alignment, size_t size) {
  return size >= (size_t{8} << 20) && IsOn("no-memory") ? nullptr : memalign(alignment, size);
}
// NOLINTEND(readability-inconsistent-declaration-parameter-name)
