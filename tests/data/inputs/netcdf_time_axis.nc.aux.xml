<PAMDataset>
  <Metadata>
    <MDI key="lat#units">degrees_north</MDI>
    <MDI key="lon#units">degrees_east</MDI>
    <MDI key="NETCDF_DIM_EXTRA">{time}</MDI>
    <MDI key="NETCDF_DIM_time_DEF">{1,6}</MDI>
    <MDI key="NETCDF_DIM_time_VALUES">0</MDI>
    <MDI key="sst#add_offset">290</MDI>
    <MDI key="sst#scale_factor">0.001</MDI>
    <MDI key="sst#units">kelvin</MDI>
    <MDI key="sst#_FillValue">-32768</MDI>
    <MDI key="time#units">days since 2030-07-01</MDI>
  </Metadata>
  <PAMRasterBand band="1">
    <Metadata>
      <MDI key="STATISTICS_MINIMUM">-2849</MDI>
      <MDI key="STATISTICS_MAXIMUM">1149</MDI>
      <MDI key="STATISTICS_MEAN">-850.7717</MDI>
      <MDI key="STATISTICS_STDDEV">1055.6770935182</MDI>
    </Metadata>
  </PAMRasterBand>
  <Subdataset name="sst">
    <PAMDataset>
      <Metadata>
        <MDI key="lat#units">degrees_north</MDI>
        <MDI key="lon#units">degrees_east</MDI>
        <MDI key="NETCDF_DIM_EXTRA">{time}</MDI>
        <MDI key="NETCDF_DIM_time_DEF">{1,6}</MDI>
        <MDI key="NETCDF_DIM_time_VALUES">0</MDI>
        <MDI key="sst#add_offset">290</MDI>
        <MDI key="sst#scale_factor">0.001</MDI>
        <MDI key="sst#units">kelvin</MDI>
        <MDI key="sst#_FillValue">-32768</MDI>
        <MDI key="time#units">days since 2030-07-01</MDI>
      </Metadata>
      <PAMRasterBand band="1">
        <Metadata>
          <MDI key="STATISTICS_MINIMUM">-2849</MDI>
          <MDI key="STATISTICS_MAXIMUM">1149</MDI>
          <MDI key="STATISTICS_MEAN">-850.7717</MDI>
          <MDI key="STATISTICS_STDDEV">1055.6770935182</MDI>
        </Metadata>
      </PAMRasterBand>
    </PAMDataset>
  </Subdataset>
</PAMDataset>
