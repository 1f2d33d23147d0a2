#include "server/feed/notices.h"

#include <algorithm>
#include <utility>

#include "server/base/status.h"

namespace biclique::server {

absl::Status DeliverNotices(const History& history, uint64_t head, const LastNotices& last,
                            Subscriber& subscriber) {
  const auto skip_to = [&](uint64_t revision) {
    if (subscriber.detail != Detail::kNothing) return;
    subscriber.position = std::max<Position>(subscriber.position, {revision + 1, 0});
  };
  subscriber.stop.reset();
  bool room = true;
  for (Subscriber::Channel& channel : subscriber.channels) {
    const auto offer = [&](Notice notice) {
      channel.sequence = notice.sequence;
      skip_to(notice.after);
      if (notice.after < subscriber.position.revision && room) {
        channel.tell(notice, subscriber);
        room = subscriber.events.sink().has_room();
        return true;
      }
      subscriber.stop = std::min(notice.after, subscriber.stop.value_or(notice.after));
      channel.next = std::move(notice);
      return false;
    };
    if (channel.next && !offer(*std::exchange(channel.next, std::nullopt))) continue;
    const uint64_t latest = LastNotice(last, channel.index).sequence();
    if (channel.sequence >= latest) continue;
    BICLIQUE_TRY(history.ForEachNotice(channel.index, subscriber.position.revision - 1,
                                       channel.sequence, head, offer));
    if (!channel.next) channel.sequence = std::max(channel.sequence, latest);
  }
  if (!subscriber.stop) skip_to(head);
  return absl::OkStatus();
}

}  // namespace biclique::server
