import openapi from 'routebook'

export const oapi = openapi(
  { info: { title: 'Pet shop', version: '1.0.0' } },
  { types: true, htmlui: true, traffic: { db: process.env.DB } },
)
