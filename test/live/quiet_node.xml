<?xml version="1.0" encoding="UTF-8"?>
<!-- Fast DDS can deadlock if it announces itself just as a remote publisher goes. Nothing restarts a test's own
     node, so that one only answers the announcements of others, unless an answer is lost for a minute. -->
<dds xmlns="http://www.eprosima.com">
  <profiles>
    <participant profile_name="quiet" is_default_profile="true">
      <rtps>
        <builtin>
          <discovery_config>
            <leaseDuration><sec>300</sec></leaseDuration>
            <leaseAnnouncement><sec>60</sec></leaseAnnouncement>
          </discovery_config>
        </builtin>
      </rtps>
    </participant>
  </profiles>
</dds>
