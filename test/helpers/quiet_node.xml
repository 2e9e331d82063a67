<?xml version="1.0" encoding="UTF-8"?>
<!-- See beacon.py. -->
<dds xmlns="http://www.eprosima.com">
  <profiles>
    <participant profile_name="quiet" is_default_profile="true">
      <rtps>
        <builtin>
          <discovery_config>
            <leaseDuration><sec>7200</sec></leaseDuration>
            <leaseAnnouncement><sec>3600</sec></leaseAnnouncement>
          </discovery_config>
        </builtin>
      </rtps>
    </participant>
  </profiles>
</dds>
